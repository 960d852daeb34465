#ifndef CUTWIND_MESH_GRID_H
#define CUTWIND_MESH_GRID_H

#include <cutwind/base/element.h>

#include <cutwind/expression/expression.h>

#include <cutwind/input/parameters/mesh.h>

#include <cutwind/quadrature/points.h>

#include <deal.II/base/tensor.h>

#include <optional>
#include <vector>

namespace cutwind
{
  template <int dim>
  std::vector<double>
  evaluate(const Expression              &expression,
           const std::vector<Point<dim>> &points,
           const double                   time = 0.)
  {
    static_assert(sizeof(Point<dim>) == dim * sizeof(double));
    std::vector<double> values(points.size());
    expression.values(points.size(),
                      reinterpret_cast<const double *>(points.data()),
                      time,
                      values.data());
    return values;
  }

  /// The Cartesian background mesh, as arithmetic on cell ids. Every rank knows
  /// all of it and stores none. The sides of a cell are numbered as deal.II's
  /// faces: 2 d at the lower end of axis d, and 2 d + 1 at the upper. An
  /// element may stand in for its cell in any argument.
  template <int dim>
  class Grid
  {
  public:
    explicit Grid(const MeshParameters &parameters);

    Point<dim> lower_corner;
    Point<dim> upper_corner;

    /// The cells along each axis, counting both of a split pair.
    Index<dim> n_cells;

    /// The size of a cell that is not split.
    Tensor<1, dim>        h;
    std::array<bool, dim> periodic;

    Index<dim>
    index(const CellId cell) const
    {
      return unravel<dim>(cell_of(cell), n_cells);
    }

    /// Wraps around periodic directions. Nothing outside the box.
    std::optional<CellId>
    cell_at(Index<dim> index) const;

    std::optional<CellId>
    neighbor(CellId cell, unsigned int face) const;

    /// Whether a face of the cell lies on the box and is not periodic.
    bool
    is_at_box(CellId cell) const;

    /// Node @p node of the lattice with @p refinement intervals in each cell.
    Point<dim>
    node(const Index<dim> &node, unsigned int refinement = 1) const;

    /// The lower corner of a cell. Points within a cell are measured from it,
    /// since tiny cells would lose their digits in global coordinates.
    Point<dim>
    origin(CellId cell) const;

    Tensor<1, dim>
    size(CellId cell) const;

    Point<dim>
    center(CellId cell) const;

    std::vector<Point<dim>>
    to_global(CellId cell, std::vector<Point<dim>> points) const;

    /// @p points on each of the cells in turn.
    std::vector<Point<dim>>
    to_global(const std::vector<CellId>     &cells,
              const std::vector<Point<dim>> &points) const;

    /// The origin of the cell at @p to, seen from that at @p from. The indices
    /// may lie past a periodic face.
    Tensor<1, dim>
    offset(const Index<dim> &from, const Index<dim> &to) const;

    bool
    is_split(CellId cell) const;

    /// Whether the cell is the larger one of a split pair, or the second of two
    /// halves.
    bool
    is_larger_of_pair(CellId cell) const;

  private:
    void
    split_cells(const MeshParameters &parameters);

    /// Empty unless the mesh has split cells.
    struct Interval
    {
      double origin;
      double size;
      bool   is_split;
      bool   is_larger;
    };
    std::vector<Interval> intervals;
  };
} // namespace cutwind

#endif
