#ifndef CUTWIND_SIMULATION_TRACER_TRACER_H
#define CUTWIND_SIMULATION_TRACER_TRACER_H

#include <cutwind/simulation/domain.h>
#include <cutwind/simulation/problem.h>
#include <cutwind/simulation/simulation.h>

namespace cutwind
{
  /// Collective. Advection, diffusion and decay of one scalar, in equal steps.
  template <int dim>
  std::unique_ptr<Problem<dim>>
  make_tracer(Domain<dim>      &domain,
              const Terms      &terms,
              const StoredFlow &stored_flow);
} // namespace cutwind

#endif
