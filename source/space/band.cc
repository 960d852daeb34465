#include <cutwind/space/band.h>

namespace cutwind
{
  namespace
  {
    /// The lanes of the pack at @p first_cell that hold a whole element.
    template <int dim>
    unsigned int
    whole_lanes(const Geometry<dim> &geometry, const CellId first_cell)
    {
      Index<dim>        index = geometry.grid.index(first_cell);
      const Brick<dim> &brick =
        geometry.brick(geometry.partition.brick_of(index));
      unsigned int whole = 0;
      for (int lane = 0; lane < brick.n_cells[0]; ++lane, ++index[0])
        if (brick.location(index) == Location::inside &&
            !geometry.grid.is_split(first_cell + lane))
          whole |= 1U << lane;
      return whole;
    }

    template <int dim>
    unsigned int
    regular_lanes(const Geometry<dim> &geometry, const CellId first_cell)
    {
      const Grid<dim>   &grid  = geometry.grid;
      const unsigned int whole = whole_lanes(geometry, first_cell);
      const int          x     = grid.index(first_cell)[0];
      const int last_lane      = std::min<int>(lanes, grid.n_cells[0] - x) - 1;

      // A periodic face joins two packs only if the last one is full.
      const auto suits = [&](const int lane, const unsigned int side) {
        const auto neighbor = grid.neighbor(first_cell + lane, side);
        const bool wraps    = x + lane == (side == 0 ? 0 : grid.n_cells[0] - 1);
        return !neighbor || (geometry.is_whole(*neighbor) &&
                             !(wraps && grid.n_cells[0] % lanes != 0));
      };

      unsigned int regular = whole;
      regular &= (whole << 1U) | (suits(0, 0) ? 1U : 0U);
      regular &= (whole >> 1U) | (suits(last_lane, 1) ? 1U << last_lane : 0U);
      for (unsigned int side = 2; side < 2 * dim; ++side)
        if (const auto neighbor = grid.neighbor(first_cell, side))
          regular &= whole_lanes(geometry, *neighbor);

      const auto &closed =
        geometry.brick(geometry.partition.brick_of(grid.index(first_cell)))
          .closed_sides;
      for (auto entry = closed.lower_bound(first_cell);
           entry != closed.end() && entry->first <= first_cell + last_lane;
           ++entry)
        regular &= ~(1U << (entry->first - first_cell));
      return regular;
    }
  } // namespace

  template <int dim>
  Band::Band(const Geometry<dim> &geometry)
  {
    std::optional<ElementId> pack;
    unsigned int             regular = 0;
    for (const ElementId element : geometry.owned_elements())
      {
        const unsigned int lane =
          cell_of(element) % geometry.grid.n_cells[0] % lanes;
        if (pack != element - lane)
          {
            pack = element - lane;
            regular =
              piece_of(element) == 0 ? regular_lanes(geometry, *pack) : 0;
          }
        if ((regular >> lane & 1) == 0)
          irregular.push_back(element);
        else if (geometry.grid.is_at_box(element))
          at_box.push_back(element);
      }
  }

  template Band::Band(const Geometry<1> &);
  template Band::Band(const Geometry<2> &);
  template Band::Band(const Geometry<3> &);
} // namespace cutwind
