#ifndef CUTWIND_SHAPES_LEVEL_SET_LEVEL_SET_H
#define CUTWIND_SHAPES_LEVEL_SET_LEVEL_SET_H

#include <cutwind/input/parameters/geometry.h>

#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/level_set/bernstein.h>

#include <vector>

namespace cutwind
{
  /// The user's level set, interpolated into Q_p on each cell. Any rank can ask
  /// about any cell, and all get the same bits.
  template <int dim>
  class LevelSet
  {
  public:
    LevelSet(const Grid<dim> &grid, const GeometryParameters &parameters);

    const Expression   expression;
    const unsigned int degree;

    /// Whether the boundary is a plane.
    bool
    is_affine() const;

    /// Whether the interpolation is known to be exact.
    bool
    is_exact() const;

    /// The values at the nodes of a box of cells, x running fastest. A value
    /// that is zero within round-off is exactly zero.
    std::vector<double>
    nodal_values(const Index<dim> &first_cell, const Index<dim> &n_cells) const;

    Bernstein<dim>
    on_cell(CellId cell) const;

    /// Whether the boundary keeps well clear of a box with these nodal values.
    bool
    is_far_from_zero(const std::vector<double> &nodal_values) const;

  private:
    bool
    is_round_off(double value, const Point<dim> &point) const;

    const Grid<dim> &grid;

    /// Only values below it can be round-off.
    double small_value = 0.;
  };
} // namespace cutwind

#endif
