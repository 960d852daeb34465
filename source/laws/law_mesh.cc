#include <cutwind/base/activity.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>
#include <cutwind/laws/law_mesh.h>
#include <cutwind/laws/node_builder.h>
#include <cutwind/space/band.h>

namespace cutwind
{
  namespace
  {
    /// The owned elements that the bulk cannot take.
    template <int dim>
    std::vector<ElementId>
    band_of_law(const WaveLevels<dim> &levels, const Band &band)
    {
      const Geometry<dim>   &geometry = levels.space.geometry;
      std::vector<ElementId> elements = band.irregular;
      elements.insert(elements.end(), band.at_box.begin(), band.at_box.end());
      for (const ElementId member : levels.levels->members_near_owned())
        {
          if (geometry.is_owned(member))
            elements.push_back(member);
          for (const Face<dim> &face : geometry.faces(member))
            if (face.is_interior() && geometry.is_owned(face.neighbor))
              elements.push_back(face.neighbor);
        }
      sort_unique(elements);
      return elements;
    }

    template <int dim>
    void
    tabulate_interval(const Tensor<1, dim> &h, kernels::WholeCell &cell)
    {
      const Tensor<1, 1> unit({1.});
      const Rule<1>      rule = gauss_rule(cell.degree + 1, unit);
      const Basis<1>     basis(cell.degree,
                           gauss_rule(cell.degree + 2, unit),
                           unit);
      const Matrix       values = basis.values(rule.points);
      const Matrix       ends   = basis.values({Point<1>(0.), Point<1>(1.)});
      const Matrix       slopes =
        basis.derivatives(rule.points, std::vector(rule.size(), unit));
      for (unsigned int a = 0; a <= cell.degree; ++a)
        {
          for (std::size_t q = 0; q < rule.size(); ++q)
            {
              cell.values[q].rows[a].fill(values(q, a));
              cell.weighted[q].rows[a].fill(rule.weights[q] * values(q, a));
              for (unsigned int d = 0; d < dim; ++d)
                cell.derivatives[d][q].rows[a].fill(rule.weights[q] *
                                                    slopes(q, a) / h[d]);
            }
          for (unsigned int end = 0; end < 2; ++end)
            {
              cell.ends[end].rows[a].fill(ends(end, a));
              cell.outward[end].rows[a].fill(-ends(end, a) / product(h));
            }
        }
    }

    /// Returns the points, in the order of the tables.
    template <int dim>
    std::vector<Point<dim>>
    tabulate_whole_cell(const Space<dim> &space, LawMesh::Bulk &bulk)
    {
      const Tensor<1, dim> &h = space.geometry.grid.h;
      Rule<dim>             all =
        space.degree > 0 ? gauss_rule(space.degree + 1, h) : Rule<dim>();
      bulk.n_inner = all.size();
      for (unsigned int side = 0; side < 2 * dim; ++side)
        {
          const Rule<dim> rule = face_gauss_rule(space.degree + 1, h, side);
          bulk.n_on_side       = rule.size();
          all.points.insert(all.points.end(),
                            rule.points.begin(),
                            rule.points.end());
          for (const double weight : rule.weights)
            {
              for (unsigned int d = 0; d < dim; ++d)
                bulk.normals.insert(bulk.normals.end(),
                                    lanes,
                                    face_normal<dim>(side)[d]);
              bulk.normals.insert(bulk.normals.end(), lanes, weight);
              bulk.side_weights.insert(bulk.side_weights.end(), lanes, weight);
            }
        }
      bulk.n_on_sides = 2 * dim * bulk.n_on_side;
      return all.points;
    }

    /// See LawMesh::Bulk::velocities.
    template <int dim>
    AlignedNumbers
    velocities_in_pack(const Geometry<dim>           &geometry,
                       const std::vector<Expression> &velocity,
                       const std::vector<Point<dim>> &points,
                       const CellId                   first_cell,
                       const LaneMask                 mask)
    {
      AlignedNumbers table((points.size() + 1) * dim * lanes);
      for (unsigned int lane = 0; lane < lanes; ++lane)
        for (unsigned int d = 0; d < dim && (mask >> lane & 1) != 0; ++d)
          {
            const std::vector<double> values = geometry.evaluate_nearby(
              velocity[d], geometry.grid.to_global(first_cell + lane, points));
            double &largest = table[(points.size() * dim + d) * lanes + lane];
            for (std::size_t q = 0; q < points.size(); ++q)
              {
                table[(q * dim + d) * lanes + lane] = values[q];
                largest = std::max(largest, std::abs(values[q]));
              }
          }
      return table;
    }
  } // namespace

  template <int dim>
  LawMesh::LawMesh(const WaveLevels<dim>   &levels,
                   const ProblemParameters &problem,
                   std::vector<ElementId>   needed)
    : n_values(0)
    , n_parts(levels.space.geometry.boundary.parts.size())
  {
    const Activity       activity("Integrating on the cut cells");
    const Space<dim>    &space    = levels.space;
    const Geometry<dim> &geometry = space.geometry;

    for (const Unknown &unknown : problem.equation.unknowns)
      if (unknown.kind == Unknown::vector)
        vectors.push_back(std::exchange(n_values, n_values + dim));
      else
        ++n_values;
    const unsigned int n_components = n_values;
    if (problem.equation.reads_velocity)
      vectors.push_back(std::exchange(n_values, n_values + dim));

    bulk.cell = {dim, space.degree, n_components, n_values, {}, {}, {}, {}, {}};
    tabulate_interval(geometry.grid.h, bulk.cell);

    const Band                      irregular(geometry);
    std::vector<ElementId>          band;
    std::optional<NodeBuilder<dim>> builder;
    collectively(geometry.communicator(), [&]() {
      band = band_of_law(levels, irregular);
      for (const ElementId element :
           builder.emplace(levels, problem, band).elements())
        needed.push_back(element);
    });
    layout = std::make_unique<const Layout>(
      geometry, irregular, space.degree, needed, n_components);

    collectively(geometry.communicator(), [&]() {
      builder->build(*this);

      const std::vector<Point<dim>> points = tabulate_whole_cell(space, bulk);
      for (std::uint32_t p = 0; p < layout->end_owned; ++p)
        bulk.masks.push_back(layout->packs[p].active);
      for (const Target &target : targets)
        bulk.masks[target.slot / lanes] &= ~(1U << (target.slot % lanes));

      bulk.velocities.resize(layout->end_owned);
      if (problem.equation.reads_velocity)
        for_each_index(layout->end_owned, [&](const std::size_t p) {
          bulk.velocities[p] =
            tables.add(velocities_in_pack(geometry,
                                          problem.velocity,
                                          points,
                                          layout->element(p * lanes),
                                          bulk.masks[p]));
        });
    });
  }

  template LawMesh::LawMesh(const WaveLevels<1> &,
                            const ProblemParameters &,
                            std::vector<ElementId>);
  template LawMesh::LawMesh(const WaveLevels<2> &,
                            const ProblemParameters &,
                            std::vector<ElementId>);
  template LawMesh::LawMesh(const WaveLevels<3> &,
                            const ProblemParameters &,
                            std::vector<ElementId>);
} // namespace cutwind
