#ifndef CUTWIND_MESH_WINDOW_H
#define CUTWIND_MESH_WINDOW_H

#include <cutwind/mesh/grid.h>

#include <deal.II/grid/tria.h>

#include <vector>

namespace cutwind
{
  /// A deal.II triangulation of some cells of the grid, for the tools that need
  /// one. Its vertices lie at their grid indices, and it has no periodic faces.
  template <int dim>
  class Window
  {
  public:
    /// @p cells must not be empty.
    Window(const Grid<dim> &grid, std::vector<CellId> cells);

    /// All cells of a grid with these extents.
    explicit Window(const Index<dim> &n_cells);

    template <typename CellIterator>
    CellId
    id(const CellIterator &cell) const
    {
      return cells[cell->active_cell_index()];
    }

    dealii::Triangulation<dim> triangulation;

  private:
    std::vector<CellId> cells;
  };
} // namespace cutwind

#endif
