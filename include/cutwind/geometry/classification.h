#ifndef CUTWIND_GEOMETRY_CLASSIFICATION_H
#define CUTWIND_GEOMETRY_CLASSIFICATION_H

#include <cutwind/geometry/cut_cell.h>
#include <cutwind/geometry/level_set.h>
#include <cutwind/geometry/partition.h>

#include <map>
#include <vector>

namespace cutwind
{
  enum class Location : std::uint8_t
  {
    outside,
    inside,
    /// Uncut, with a face on which the level set is zero.
    touching,
    cut
  };

  inline bool
  is_uncut(const Location location)
  {
    return location == Location::inside || location == Location::touching;
  }

  /// How finely cut cells are integrated and drawn.
  struct Resolution
  {
    unsigned int gauss_points;
    unsigned int subdivisions;
  };

  /// What the level set makes of the cells of one block.
  template <int dim>
  struct Block
  {
    /// The cells of the block at @p first_cell; fewer than 8 at the box.
    static Index<dim>
    extents(const Grid<dim> &grid, const Index<dim> &first_cell);

    Block(const Grid<dim>     &grid,
          const LevelSet<dim> &level_set,
          const Resolution    &resolution,
          const Index<dim>    &first_cell);

    Location
    location(Index<dim> cell) const
    {
      if (cells.empty())
        return common_location;
      for (unsigned int d = 0; d < dim; ++d)
        cell[d] %= Partition<dim>::block_width;
      return locations[ravel<dim>(cell, n_cells)];
    }

    Index<dim> n_cells;

    /// A block far from the boundary has only this.
    Location common_location = Location::outside;

    std::vector<CellId>            cells;
    std::vector<Location>          locations;
    std::map<CellId, CutCell<dim>> cut_cells;

  private:
    Location
    measure(const Grid<dim>     &grid,
            const LevelSet<dim> &level_set,
            const Resolution    &resolution,
            CellId               cell);
  };
} // namespace cutwind

#endif
