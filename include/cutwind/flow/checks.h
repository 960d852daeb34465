#ifndef CUTWIND_FLOW_CHECKS_H
#define CUTWIND_FLOW_CHECKS_H

#include <cutwind/base/results.h>

#include <cutwind/flow/balance.h>

namespace cutwind
{
  /// Collective. Throws an InputError if a given velocity does not suit the
  /// geometry. Warns if it has a divergence of its own, and not just one that
  /// the quadrature makes, and then returns true. Balancing would turn such a
  /// field into another one.
  template <int dim>
  bool
  check_divergence(const Velocity<dim>        &velocity,
                   const std::vector<NetFlux> &unbalanced,
                   SetupReport                &report);

  /// Collective. Tells the user if a given velocity crosses the true wall. That
  /// the mesh's wall is not quite a streamline is no fault.
  template <int dim>
  void
  check_walls(const Velocity<dim>        &velocity,
              const std::vector<NetFlux> &unbalanced,
              SetupReport                &report);
} // namespace cutwind

#endif
