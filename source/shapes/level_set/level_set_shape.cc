#include <cutwind/base/sorted.h>

#include <cutwind/mesh/window.h>

#include <cutwind/shapes/level_set/clipping.h>
#include <cutwind/shapes/level_set/level_set_shape.h>
#include <cutwind/shapes/level_set/subdivision.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe_q.h>

#include <deal.II/lac/vector.h>

#include <deal.II/non_matching/mesh_classifier.h>

#include <algorithm>
#include <map>
#include <memory>

namespace cutwind
{
  namespace
  {
    using dealii::NonMatching::LocationToLevelSet;

    /// A MeshClassifier on a box of cells, for one level set of degree 1 after
    /// another. All bricks but the last of each row have one size, so one mesh
    /// serves them.
    template <int dim>
    class BoxClassifier
    {
    public:
      explicit BoxClassifier(const Index<dim> &n_cells)
        : window(n_cells)
        , element(1)
        , dof_handler(window.triangulation)
      {
        dof_handler.distribute_dofs(element);
        values.reinit(dof_handler.n_dofs());
        classifier = std::make_unique<dealii::NonMatching::MeshClassifier<dim>>(
          dof_handler, values);

        Index<dim> n_nodes;
        for (unsigned int d = 0; d < dim; ++d)
          n_nodes[d] = n_cells[d] + 1;
        dof_at_node.resize(dof_handler.n_dofs());
        std::vector<dealii::types::global_dof_index> dofs(
          element.n_dofs_per_cell());
        for (const auto &cell : dof_handler.active_cell_iterators())
          {
            cell->get_dof_indices(dofs);
            for (unsigned int i = 0; i < dofs.size(); ++i)
              {
                Index<dim> node;
                for (unsigned int d = 0; d < dim; ++d)
                  node[d] = static_cast<int>(cell->vertex(i)[d]);
                dof_at_node[ravel<dim>(node, n_nodes)] = dofs[i];
              }
          }
      }

      /// One for each thread and size.
      static BoxClassifier &
      get(const Index<dim> &n_cells)
      {
        thread_local std::map<Index<dim>, BoxClassifier> classifiers;
        return classifiers.try_emplace(n_cells, n_cells).first->second;
      }

      std::vector<LocationToLevelSet>
      classify(const std::vector<double> &nodal_values)
      {
        for (std::size_t node = 0; node < nodal_values.size(); ++node)
          values[dof_at_node[node]] = nodal_values[node];
        classifier->reclassify();

        std::vector<LocationToLevelSet> result;
        for (const auto &cell : window.triangulation.active_cell_iterators())
          result.push_back(classifier->location_to_level_set(cell));
        return result;
      }

    private:
      Window<dim>                                               window;
      dealii::FE_Q<dim>                                         element;
      dealii::DoFHandler<dim>                                   dof_handler;
      dealii::Vector<double>                                    values;
      std::vector<dealii::types::global_dof_index>              dof_at_node;
      std::unique_ptr<dealii::NonMatching::MeshClassifier<dim>> classifier;
    };

    /// n Gauss points integrate total degree 2 n - dim on a straight cut, and
    /// the weak form has degree 2 k + 1 for an affine velocity. On a curved cut
    /// no rule is exact, and the error falls tenfold or more with each point.
    template <int dim>
    typename LevelSetShape<dim>::Resolution
    choose_resolution(const LevelSet<dim> &level_set, const unsigned int degree)
    {
      const unsigned int subdivisions = std::max(1U, degree);
      if (dim == 3 && level_set.is_affine())
        return {degree + 2, std::min(subdivisions, 2U)};
      if (dim == 3 && level_set.degree == 1)
        return {std::max(3U, degree + 2), 2};
      if (dim == 3)
        return {std::max(4U, degree + 3), 2};
      if (level_set.is_affine())
        return {degree + 3, subdivisions};
      return {8, std::max(subdivisions, 2 * level_set.degree)};
    }
  } // namespace

  template <int dim>
  LevelSetElement<dim>::LevelSetElement(
    const LevelSetShape<dim>        &shape,
    const CellId                     id,
    const CutCell<dim>              &cell,
    const std::vector<unsigned int> &parts_of_points)
    : closure_error(cell.closure_error)
    , shape(shape)
    , id(id)
  {
    this->volume          = cell.volume;
    this->surface_measure = cell.surface.measure();
    for (std::uint8_t side = 0; side < std::uint8_t{2 * dim}; ++side)
      if (cell.faces[side].size() > 0)
        this->apertures.push_back({side, true, 0});
    std::vector<unsigned int> parts = parts_of_points;
    sort_unique(parts);
    this->parts.assign(parts.begin(), parts.end());
    if (cell.recipe && parts.size() == 1)
      {
        recipe = cell.recipe;
        return;
      }

    // Copies have no spare capacity.
    this->stored_rules.reserve(1 + this->apertures.size());
    this->stored_rules.push_back(cell.interior);
    for (const auto &aperture : this->apertures)
      this->stored_rules.push_back(cell.faces[aperture.side]);
    for (const unsigned int part : parts)
      {
        FaceRule<dim> rule;
        for (std::size_t q = 0; q < cell.surface.size(); ++q)
          if (parts.size() == 1 || parts_of_points[q] == part)
            {
              rule.points.push_back(cell.surface.points[q]);
              rule.weights.push_back(cell.surface.weights[q]);
              rule.normals.push_back(cell.normals[q]);
            }
        surfaces.push_back(rule);
      }
  }

  template <int dim>
  FaceRule<dim>
  LevelSetElement<dim>::surface(const unsigned int part) const
  {
    return recipe ? recipe->surface() :
                    surfaces.at(
                      std::find(this->parts.begin(), this->parts.end(), part) -
                      this->parts.begin());
  }

  template <int dim>
  std::vector<Flat<dim>>
  LevelSetElement<dim>::flats() const
  {
    return clip(shape.level_set.on_cell(id),
                shape.grid.size(id),
                shape.resolution.subdivisions,
                this->volume);
  }

  template <int dim>
  std::vector<Flat<dim>>
  LevelSetElement<dim>::walls() const
  {
    return clip(shape.level_set.on_cell(id),
                shape.grid.size(id),
                shape.resolution.subdivisions,
                this->volume,
                true);
  }

  template <int dim>
  LevelSetShape<dim>::LevelSetShape(const ShapeInput &input,
                                    const Grid<dim>  &grid)
    : Shape<dim>(grid, make_boundary<dim>(input, nullptr))
    , level_set(grid, input.geometry)
    , carries_computed_flow(input.flow_degree > 0)
    , resolution(choose_resolution(level_set, input.degree))
  {}

  template <int dim>
  Brick<dim>
  LevelSetShape<dim>::cut(const Index<dim> &first_cell, const int width) const
  {
    Brick<dim>                brick(grid, first_cell, width);
    const std::vector<double> values =
      level_set.nodal_values(first_cell, brick.n_cells);
    if (level_set.is_far_from_zero(values))
      {
        brick.common_location =
          values[0] < 0. ? Location::inside : Location::outside;
        return brick;
      }

    // The classifier looks only at faces. Above degree 1 a body can hide
    // between them.
    const std::vector<LocationToLevelSet> verdicts =
      level_set.degree == 1 ?
        BoxClassifier<dim>::get(brick.n_cells).classify(values) :
        std::vector(brick.size(), LocationToLevelSet::intersected);
    for (std::size_t c = 0; c < brick.size(); ++c)
      if (verdicts[c] == LocationToLevelSet::intersected)
        brick.add_cell(measure(*grid.cell_at(brick.index(c)), brick));
      else
        brick.add_cell(verdicts[c] == LocationToLevelSet::inside ?
                         Location::inside :
                         Location::outside);
    return brick;
  }

  template <int dim>
  Location
  LevelSetShape<dim>::measure(const CellId cell, Brick<dim> &brick) const
  {
    const Bernstein<dim> polynomial = level_set.on_cell(cell);
    if (polynomial.is_nonnegative())
      return Location::outside;
    if (polynomial.is_nonpositive())
      {
        for (unsigned int side = 0; side < 2 * dim; ++side)
          if (polynomial.vanishes_on(side))
            brick.closed_sides[cell] |= 1U << side;
        return Location::inside;
      }

    // Coefficients of both signs do not prove a cut, so ask the quadrature.
    const Tensor<1, dim> size = grid.size(cell);
    auto rules = generate_adaptively(polynomial, size, resolution.gauss_points);
    if (rules.is_negligible(size))
      return Location::outside;
    if (rules.surface.size() == 0)
      return Location::inside;

    std::vector<unsigned int> parts;
    if (boundary.varies_along_sides())
      for (const Point<dim> &point : grid.to_global(cell, rules.surface.points))
        parts.push_back(boundary.part_at(to_coordinates(point), std::nullopt));
    else
      parts = {Boundary::embedded_part};
    brick.elements.push_back(
      std::make_unique<const LevelSetElement<dim>>(*this, cell, rules, parts));
    return Location::cut;
  }

  // Each cut cell brings about three rows of dense blocks, each worth ten whole
  // elements.
  template <int dim>
  unsigned int
  LevelSetShape<dim>::cost(const Index<dim> &first_cell) const
  {
    const Brick<dim>          brick(grid, first_cell);
    const std::vector<double> values =
      level_set.nodal_values(first_cell, brick.n_cells);
    const auto n_inside = static_cast<std::size_t>(
      std::count_if(values.begin(), values.end(), [](const double value) {
        return value < 0.;
      }));
    const bool is_cut = n_inside > 0 && n_inside < values.size();
    return brick.size() * n_inside / values.size() +
           (is_cut ? 30 * brick.size() / Partition<dim>::brick_width : 0);
  }

  template <int dim>
  bool
  LevelSetShape<dim>::contains(const Point<dim> &point) const
  {
    return evaluate<dim>(level_set.expression, {point})[0] <= 0.;
  }


  template <int dim>
  void
  LevelSetShape<dim>::check(const Geometry<dim> &geometry,
                            SetupReport         &report) const
  {
    check_level_set(*this, geometry, report);
  }



  CUTWIND_INSTANTIATE(class LevelSetElement);
  CUTWIND_INSTANTIATE(class LevelSetShape);
} // namespace cutwind
