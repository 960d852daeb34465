#ifndef CUTWIND_SIMULATION_LAW_PROBLEM_H
#define CUTWIND_SIMULATION_LAW_PROBLEM_H

#include <cutwind/simulation/domain.h>
#include <cutwind/simulation/problem.h>
#include <cutwind/simulation/simulation.h>

namespace cutwind
{
  /// Collective. The conservation law that the domain's parameters name. It
  /// takes no @p terms.
  template <int dim>
  std::unique_ptr<Problem<dim>>
  make_law_problem(Domain<dim> &domain, const Terms &terms);
} // namespace cutwind

#endif
