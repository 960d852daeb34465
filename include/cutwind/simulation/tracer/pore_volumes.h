#ifndef CUTWIND_SIMULATION_TRACER_PORE_VOLUMES_H
#define CUTWIND_SIMULATION_TRACER_PORE_VOLUMES_H

#include <cutwind/base/results.h>

#include <cutwind/input/parameters.h>

namespace cutwind
{
  /// Sets the report's `end_time` and `pore_volumes_at`, once it has the flow,
  /// and returns the first. By the time t, Q int_0^t a dt / V pore volumes have
  /// entered.
  double
  settle_end_time(const Parameters &parameters, SetupReport &report);
} // namespace cutwind

#endif
