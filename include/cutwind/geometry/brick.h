#ifndef CUTWIND_GEOMETRY_BRICK_H
#define CUTWIND_GEOMETRY_BRICK_H

#include <cutwind/geometry/clipping.h>
#include <cutwind/geometry/partition.h>
#include <cutwind/geometry/rule.h>

#include <boost/container/flat_map.hpp>

#include <map>
#include <memory>
#include <vector>

namespace cutwind
{
  /// An element that does not fill its cell. Points are measured from the
  /// cell's origin. Each kind of shape has its own subclass, which may keep
  /// what only a few callers need, or compute it again.
  template <int dim>
  class CutElement
  {
  public:
    /// A connected part of one side of the cell that bounds this element.
    struct Opening
    {
      unsigned int side;

      /// Tells it from the other openings in that side of the cell. The cell
      /// across gives the same opening the same number.
      unsigned int number;

      /// Null if the opening is the whole side, or if the cell across is cut
      /// and lies above, since the upper cell's rule serves both.
      std::shared_ptr<const Rule<dim>> rule;
    };

    virtual ~CutElement() = default;

    /// The rule on the embedded boundary within the cell, for one of `parts`.
    virtual FaceRule<dim>
    surface(unsigned int part) const = 0;

    /// The element as flat pieces, for the output.
    virtual ClippedCell<dim>
    clipped() const = 0;

    Rule<dim>            interior;
    double               volume = 0.;
    std::vector<Opening> openings;

    /// The parts of the boundary that run through the cell, and their measure
    /// together.
    std::vector<unsigned int> parts;
    double                    surface_measure = 0.;
  };

  /// What the domain holds of a cell.
  enum class Location : std::uint8_t
  {
    outside,
    inside,
    cut
  };

  /// What a shape makes of a box of 8^dim cells.
  template <int dim>
  struct Brick
  {
    /// A brick that lies outside the domain.
    Brick(const Grid<dim> &grid, const Index<dim> &first_cell)
      : first_cell(first_cell)
    {
      for (unsigned int d = 0; d < dim; ++d)
        n_cells[d] = std::min(Partition<dim>::brick_width,
                              grid.n_cells[d] - first_cell[d]);
    }

    std::size_t
    size() const
    {
      return lattice_size<dim>(n_cells);
    }

    /// The grid index of the brick's @p n -th cell.
    Index<dim>
    index(const std::size_t n) const
    {
      Index<dim> result = unravel<dim>(n, n_cells);
      for (unsigned int d = 0; d < dim; ++d)
        result[d] += first_cell[d];
      return result;
    }

    /// The inverse of index().
    std::size_t
    number(Index<dim> cell) const
    {
      for (unsigned int d = 0; d < dim; ++d)
        cell[d] -= first_cell[d];
      return ravel<dim>(cell, n_cells);
    }

    Location
    location(const Index<dim> &cell) const
    {
      return locations.empty() ? common_location : locations[number(cell)];
    }

    Index<dim> first_cell;

    /// Fewer than 8 at the upper end of the box.
    Index<dim> n_cells;

    /// A brick far from the boundary has one location for all its cells.
    Location              common_location = Location::outside;
    std::vector<Location> locations;

    /// The elements of each cut cell.
    boost::container::
      flat_map<CellId, std::vector<std::unique_ptr<const CutElement<dim>>>>
        pieces;

    /// For a cell inside, a bit for each side along which the embedded boundary
    /// runs.
    std::map<CellId, std::uint8_t> closed_sides;
  };
} // namespace cutwind

#endif
