#ifndef CUTWIND_SIMULATION_LIMITING_H
#define CUTWIND_SIMULATION_LIMITING_H

#include <cutwind/mesh/geometry.h>
#include <cutwind/time/limiters/limiter.h>

namespace cutwind
{
  /// Collective.
  template <int dim>
  FluidBodies
  find_fluid_bodies(const Geometry<dim> &geometry, const Layout &layout);

  /// A step has let out too little, or else let in or produced too much, if
  /// the limiter finds no room for some @p mass. So that step's entries share
  /// it.
  void
  book_spilled_mass(double mass, const Budget &before, Statistics &now);
} // namespace cutwind

#endif
