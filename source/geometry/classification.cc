#include <cutwind/geometry/classification.h>
#include <cutwind/geometry/subdivision.h>
#include <cutwind/geometry/window.h>

#include <deal.II/base/quadrature_lib.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>

#include <deal.II/lac/vector.h>

#include <deal.II/non_matching/mesh_classifier.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

namespace cutwind
{
  namespace
  {
    using dealii::NonMatching::LocationToLevelSet;

    /// A MeshClassifier on a box of cells, for one level set after another. All
    /// blocks but the last of each row have one shape, so one mesh serves them.
    template <int dim>
    class BoxClassifier
    {
    public:
      BoxClassifier(const Index<dim> &n_cells, const unsigned int degree)
        : window(make_window(n_cells))
        , element(dealii::QIterated<1>(dealii::QTrapezoid<1>(), degree))
        , dof_handler(window->triangulation)
      {
        dof_handler.distribute_dofs(element);
        values.reinit(dof_handler.n_dofs());
        classifier = std::make_unique<dealii::NonMatching::MeshClassifier<dim>>(
          dof_handler, values);

        Index<dim> n_nodes;
        for (unsigned int d = 0; d < dim; ++d)
          n_nodes[d] = n_cells[d] * static_cast<int>(degree) + 1;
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
                  node[d] = static_cast<int>(std::lround(
                    (cell->vertex(0)[d] + element.unit_support_point(i)[d]) *
                    degree));
                dof_at_node[ravel<dim>(node, n_nodes)] = dofs[i];
              }
          }
      }

      /// One for each thread and shape.
      static BoxClassifier &
      get(const Index<dim> &n_cells, const unsigned int degree)
      {
        thread_local std::map<std::pair<Index<dim>, unsigned int>,
                              BoxClassifier>
          classifiers;
        return classifiers.try_emplace({n_cells, degree}, n_cells, degree)
          .first->second;
      }

      std::vector<LocationToLevelSet>
      classify(const std::vector<double> &nodal_values)
      {
        for (std::size_t node = 0; node < nodal_values.size(); ++node)
          values[dof_at_node[node]] = nodal_values[node];
        classifier->reclassify();

        std::vector<LocationToLevelSet> result;
        for (const auto &cell : window->triangulation.active_cell_iterators())
          result.push_back(classifier->location_to_level_set(cell));
        return result;
      }

    private:
      static std::unique_ptr<Window<dim>>
      make_window(const Index<dim> &n_cells)
      {
        Parameters::Mesh mesh;
        std::copy(n_cells.begin(), n_cells.end(), mesh.cells.begin());
        std::vector<CellId> cells(lattice_size<dim>(n_cells));
        std::iota(cells.begin(), cells.end(), CellId{0});
        return std::make_unique<Window<dim>>(Grid<dim>(mesh), std::move(cells));
      }

      std::unique_ptr<Window<dim>>                              window;
      dealii::FE_Q<dim>                                         element;
      dealii::DoFHandler<dim>                                   dof_handler;
      dealii::Vector<double>                                    values;
      std::vector<dealii::types::global_dof_index>              dof_at_node;
      std::unique_ptr<dealii::NonMatching::MeshClassifier<dim>> classifier;
    };
  } // namespace

  template <int dim>
  Index<dim>
  Block<dim>::extents(const Grid<dim> &grid, const Index<dim> &first_cell)
  {
    Index<dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      result[d] =
        std::min(Partition<dim>::block_width, grid.n_cells[d] - first_cell[d]);
    return result;
  }

  template <int dim>
  Block<dim>::Block(const Grid<dim>     &grid,
                    const LevelSet<dim> &level_set,
                    const Resolution    &resolution,
                    const Index<dim>    &first_cell)
    : n_cells(extents(grid, first_cell))
  {
    const std::vector<double> nodal_values =
      level_set.nodal_values(first_cell, n_cells);
    if (level_set.is_far_from_zero(nodal_values))
      {
        common_location =
          nodal_values[0] < 0. ? Location::inside : Location::outside;
        return;
      }

    const std::vector<LocationToLevelSet> by_faces =
      BoxClassifier<dim>::get(n_cells, level_set.degree).classify(nodal_values);
    for (std::size_t c = 0; c < by_faces.size(); ++c)
      {
        Index<dim> index = unravel<dim>(c, n_cells);
        for (unsigned int d = 0; d < dim; ++d)
          index[d] += first_cell[d];
        cells.push_back(*grid.cell_at(index));

        // The classifier looks only at faces, which settles it for degree 1.
        if (by_faces[c] == LocationToLevelSet::intersected ||
            level_set.degree > 1)
          locations.push_back(
            measure(grid, level_set, resolution, cells.back()));
        else
          locations.push_back(by_faces[c] == LocationToLevelSet::inside ?
                                Location::inside :
                                Location::outside);
      }
  }

  template <int dim>
  Location
  Block<dim>::measure(const Grid<dim>     &grid,
                      const LevelSet<dim> &level_set,
                      const Resolution    &resolution,
                      const CellId         cell)
  {
    const Bernstein<dim> polynomial = level_set.on_cell(cell);
    if (polynomial.is_nonnegative())
      return Location::outside;
    if (polynomial.is_nonpositive())
      {
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (polynomial.vanishes_on(face))
            return Location::touching;
        return Location::inside;
      }

    // Coefficients of both signs do not prove a cut, so ask the quadrature.
    const Tensor<1, dim> size = grid.size(cell);
    auto                 cut_cell =
      generate_adaptively(polynomial, size, resolution.gauss_points);
    if (cut_cell.is_negligible(size))
      return Location::outside;
    if (cut_cell.surface.size() == 0)
      return Location::inside;

    cut_cell.clipped =
      clip(polynomial, size, resolution.subdivisions, cut_cell.volume);
    cut_cells.emplace(cell, std::move(cut_cell));
    return Location::cut;
  }

  template struct Block<1>;
  template struct Block<2>;
  template struct Block<3>;
} // namespace cutwind
