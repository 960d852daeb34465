#ifndef CUTWIND_FLOW_FLOW_H
#define CUTWIND_FLOW_FLOW_H


#include <cutwind/space/band.h>

#include <cutwind/flow/models/computed_flow.h>
#include <cutwind/flow/velocity.h>

namespace cutwind
{
  /// Collective. The velocity that is @p given, or that of the flow model,
  /// checked and with balanced fluxes. The report gets the flow's figures and
  /// what the user should know. A flow that is solved for is kept in @p solved,
  /// unless that is null.
  template <int dim>
  std::unique_ptr<const Velocity<dim>>
  make_velocity(const FlowInput                          &input,
                const std::vector<Expression>            &given,
                const Space<dim>                         &space,
                const Band                               &band,
                SetupReport                              &report,
                const StoredFlow                         &stored = {},
                std::unique_ptr<const ComputedFlow<dim>> *solved = nullptr);
} // namespace cutwind

#endif
