#ifndef CUTWIND_TIME_LIMITERS_MEAN_REPAIR_H
#define CUTWIND_TIME_LIMITERS_MEAN_REPAIR_H

#include <cutwind/base/results.h>

#include <cutwind/space/neighborhoods.h>

#include <cutwind/time/limiters/limiter.h>

#include <boost/container/small_vector.hpp>

#include <vector>

namespace cutwind
{
  /// Brings all cell means into a range without changing the mass. For a few
  /// rounds, each cell hands its excess to its face neighbours, in proportion
  /// to their room. All do so at once, so the partition plays no part. The
  /// little that is left goes to the cells that took part, or else to all, but
  /// always within its own body of fluid.
  class MeanRepair
  {
  public:
    MeanRepair(const Layout        &layout,
               const Neighborhoods &neighborhoods,
               const Range         &range,
               FluidBodies          bodies);

    /// Collective. Returns the mass that full bodies had no room for, which is
    /// taken out. It is negative where empty ones lacked some.
    double
    apply(Vector &solution);

  private:
    struct Link
    {
      Slot   slot;
      double volume;
    };

    using Links = boost::container::small_vector<Link, 6>;

    bool
    is_interior(Slot slot) const;

    Link
    link(Slot slot) const;

    Links
    links(Slot slot) const;

    /// How far a mean is above the range, or below it (negative). Round-off
    /// counts as nothing.
    double
    excess(double mean) const;

    /// How much of an excess of this sign a mean can take.
    double
    room(double mean, double sign) const;

    void
    involve(const Link &cell);

    void
    involve_offenders(const Vector &solution);

    void
    hand_to_neighbors(Vector &solution);

    /// The mass above the range and that below it, and the room for each.
    struct Balance
    {
      bool
      fits() const
      {
        return above <= room_above && below <= room_below;
      }

      double above      = 0.;
      double below      = 0.;
      double room_above = 0.;
      double room_below = 0.;
    };

    /// Collective. That of the involved cells of each body.
    std::vector<Balance>
    balances(const Vector &solution) const;

    const Layout        &layout;
    const Neighborhoods &neighborhoods;
    const Range          range;
    const double         tolerance;
    const FluidBodies    bodies;

    /// The owned cells beside each ghost cell.
    std::vector<std::pair<Slot, Link>> beside_ghosts;

    /// For each giving cell, the share of their room that its neighbours fill.
    /// It travels to other ranks in place of a mean.
    Vector offers;

    std::vector<Link> involved;
    std::vector<char> is_involved;
  };
} // namespace cutwind

#endif
