#ifndef CUTWIND_FLOW_CHECKS_H
#define CUTWIND_FLOW_CHECKS_H

#include <cutwind/base/results.h>

#include <cutwind/flow/speeds.h>
#include <cutwind/flow/velocity.h>

#include <cutwind/space/band.h>

namespace cutwind
{
  /// Collective. Throws an InputError if the velocity does not suit the
  /// geometry. Warns if it runs into a wall, or is not free of divergence as
  /// the weak form sees it.
  template <int dim>
  void
  check_velocity(const Velocity<dim> &velocity,
                 const Band          &band,
                 const Speeds        &speeds,
                 SetupReport         &report);
} // namespace cutwind

#endif
