#include <cutwind/base/collective.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/threads.h>
#include <cutwind/flow/models/wall_stresses.h>
#include <cutwind/quadrature/marching_simplices.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    std::optional<unsigned int>
    side_of_box(const Face<dim> &face)
    {
      return face.kind == Face<dim>::Kind::box ? std::optional(face.side) :
                                                 std::nullopt;
    }

    /// The simplices of a flat, which may be a box.
    template <int dim>
    std::vector<Flat<dim>>
    as_simplices(const Flat<dim> &flat)
    {
      if (flat.is_simplex || flat.n_edges == 0)
        return {flat};
      std::vector<Flat<dim>> result;
      for_each_simplex<dim>(flat.n_edges, [&](const auto &order, const auto &) {
        Flat<dim> &simplex = result.emplace_back(flat);
        simplex.is_simplex = true;
        for (unsigned int step = 0; step < flat.n_edges; ++step)
          simplex.vertices[step + 1] =
            simplex.vertices[step] +
            (flat.vertices[1 + order[step]] - flat.vertices[0]);
      });
      return result;
    }

    /// The facets that an element has on one side of its cell.
    template <int dim>
    std::vector<Flat<dim>>
    facets_on_side(const Geometry<dim> &geometry,
                   const ElementId      element,
                   const unsigned int   side)
    {
      const unsigned int axis = side / 2;
      const double       size = geometry.size_of(element)[axis];
      const double       position =
        (geometry.corner_of(element) - geometry.grid.origin(element))[axis] +
        (side % 2) * size;
      const CutElement<dim> *cut = geometry.cut_element(element);

      std::vector<Flat<dim>> facets;
      for (const Flat<dim> &region :
           cut != nullptr ?
             cut->flats() :
             std::vector{Flat<dim>::box(geometry.size_of(element))})
        for (const Flat<dim> &simplex : as_simplices(region))
          {
            Flat<dim> facet{{}, dim - 1, true, face_normal<dim>(side)};
            if (std::copy_if(simplex.vertices.begin(),
                             simplex.vertices.end(),
                             facet.vertices.begin(),
                             [&](const Point<dim> &vertex) {
                               return std::abs(vertex[axis] - position) <
                                      1e-9 * size;
                             }) == facet.vertices.begin() + dim)
              facets.push_back(facet);
          }
      return facets;
    }

    /// The walls of an element without slip.
    template <int dim>
    std::vector<Flat<dim>>
    facets_of_walls(const Geometry<dim> &geometry, const ElementId element)
    {
      const Boundary          &boundary = geometry.boundary;
      std::vector<Flat<dim>>   facets;
      std::bitset<2 * dim + 1> is_done;
      for (const Face<dim> &face : geometry.faces(element))
        if (!face.is_interior() &&
            boundary.parts[face.part].role == Boundary::Role::unnamed &&
            !is_done[face.side])
          {
            is_done.set(face.side);
            for (const Flat<dim> &flat :
                 face.is_on_side() ?
                   facets_on_side(geometry, element, face.side) :
                   geometry.cut_element(element)->walls())
              if (!boundary.varies_along_sides() ||
                  boundary
                      .parts[boundary.part_at(to_coordinates(
                                                geometry.grid.origin(element) +
                                                flat.center()),
                                              side_of_box(face))]
                      .role == Boundary::Role::unnamed)
                for (const Flat<dim> &simplex : as_simplices(flat))
                  facets.push_back(simplex);
          }
      return facets;
    }

    /// Integrals over the walls within one part.
    template <int dim>
    struct WallSums
    {
      double         area     = 0.;
      double         pressure = 0.;
      Tensor<1, dim> normal;
      Tensor<1, dim> force;
    };

    /// Collective. Without a @p field, only the areas and the normals.
    template <int dim>
    std::vector<WallSums<dim>>
    sum_over_walls(const ComputedField<dim> *field,
                   const Passage<dim>       &passage,
                   const std::size_t         n_parts)
    {
      const Geometry<dim>       &geometry = passage.geometry;
      std::vector<WallSums<dim>> sums(n_parts);
      const auto add = [&](const ElementId element, const Face<dim> &face) {
        const FaceRule<dim> rule = geometry.rule(element, face, max_degree + 1);
        const auto          pressures = field != nullptr ?
                                          field->pressures(element, rule.points) :
                                          std::vector<double>(rule.size());
        const auto          friction =
          field != nullptr ?
                     field->friction(element, rule.points, rule.normals, true) :
                     std::vector<Tensor<1, dim>>(rule.size());
        const bool slips =
          geometry.boundary.parts[face.part].role == Boundary::Role::symmetry;
        for (std::size_t q = 0; q < rule.size(); ++q)
          for (const unsigned int part : geometry.boundary.force_parts_at(
                 to_coordinates(geometry.grid.origin(element) + rule.points[q]),
                 side_of_box(face)))
            {
              const Tensor<1, dim> &normal = rule.normals[q];
              sums[part].area += rule.weights[q];
              sums[part].pressure += rule.weights[q] * pressures[q];
              sums[part].normal += rule.weights[q] * normal;
              sums[part].force +=
                rule.weights[q] *
                (pressures[q] * normal +
                 (slips ? (friction[q] * normal) * normal : friction[q]));
            }
      };
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : passage.elements)
          for (const Face<dim> &face : geometry.faces(element))
            if (geometry.is_wall(face))
              add(element, face);
      });

      static_assert(sizeof(WallSums<dim>) == (2 + 2 * dim) * sizeof(double));
      MPI_Allreduce(MPI_IN_PLACE,
                    sums.data(),
                    static_cast<int>((2 + 2 * dim) * n_parts),
                    MPI_DOUBLE,
                    MPI_SUM,
                    geometry.communicator());
      return sums;
    }
  } // namespace

  template <int dim>
  WallStresses
  draw_walls(const ComputedField<dim> &field, const Passage<dim> &passage)
  {
    const Geometry<dim>      &geometry = passage.geometry;
    constexpr std::size_t     grain    = 64;
    std::vector<WallStresses> parts(passage.elements.size() / grain + 1, {dim});
    const auto draw = [&](const ElementId element, WallStresses &walls) {
      FaceRule<dim> corners;
      for (const Flat<dim> &facet : facets_of_walls(geometry, element))
        {
          corners.points.insert(corners.points.end(),
                                facet.vertices.begin(),
                                facet.vertices.begin() + dim);
          corners.normals.insert(corners.normals.end(), dim, facet.normal);
        }
      if (corners.points.empty())
        return;

      const std::vector<double> pressures =
        field.pressures(element, corners.points);
      const std::vector<Tensor<1, dim>> friction =
        field.friction(element, corners.points, corners.normals, false);
      walls.pressures.insert(walls.pressures.end(),
                             pressures.begin(),
                             pressures.end());
      for (std::size_t q = 0; q < pressures.size(); ++q)
        {
          const Coordinates point =
            to_coordinates(geometry.grid.origin(element) + corners.points[q]);
          const Coordinates shear = to_coordinates(
            Point<dim>(friction[q] - (friction[q] * corners.normals[q]) *
                                       corners.normals[q]));
          walls.points.insert(walls.points.end(), point.begin(), point.end());
          walls.shear.insert(walls.shear.end(), shear.begin(), shear.end());
        }
    };
    collectively(geometry.communicator(), [&]() {
      for_each_range(passage.elements.size(),
                     grain,
                     [&](const std::size_t begin, const std::size_t end) {
                       for (std::size_t e = begin; e < end; ++e)
                         draw(passage.elements[e], parts[begin / grain]);
                     });
    });

    WallStresses all{dim};
    for (const WallStresses &part : parts)
      {
        all.points.insert(all.points.end(),
                          part.points.begin(),
                          part.points.end());
        all.pressures.insert(all.pressures.end(),
                             part.pressures.begin(),
                             part.pressures.end());
        all.shear.insert(all.shear.end(), part.shear.begin(), part.shear.end());
      }
    return all;
  }

  // Refined walls do not quite close, and the pressure's level may be far
  // larger than its differences. So that level acts on the unrefined walls, and
  // not at all along an axis on which those close as well as their rules can.
  template <int dim>
  std::vector<Coordinates>
  sum_forces(const ComputedField<dim>        &field,
             const Passage<dim>              &passage,
             const Passage<dim>              &unrefined,
             const std::vector<BoundaryPart> &parts)
  {
    std::vector<Coordinates> forces(parts.size());
    if (parts.empty())
      return forces;

    const auto fine   = sum_over_walls(&field, passage, parts.size());
    const auto coarse = sum_over_walls<dim>(nullptr, unrefined, parts.size());
    for (std::size_t n = 0; n < parts.size(); ++n)
      {
        if (fine[n].area == 0.)
          throw InputError(parts[n].origin + ": \"" + printable(parts[n].text) +
                           "\" holds no wall that the flow touches, or the "
                           "mesh is too coarse to see it.");
        for (unsigned int d = 0; d < dim; ++d)
          {
            const double shadow =
              std::abs(coarse[n].normal[d]) > 1e-5 * coarse[n].area ?
                coarse[n].normal[d] :
                0.;
            forces[n][d] = fine[n].force[d] + fine[n].pressure / fine[n].area *
                                                (shadow - fine[n].normal[d]);
          }
      }
    return forces;
  }

  CUTWIND_INSTANTIATE_FUNCTION(draw_walls);
  CUTWIND_INSTANTIATE_FUNCTION(sum_forces);
} // namespace cutwind
