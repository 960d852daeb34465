#ifndef CUTWIND_FLOW_FLOW_H
#define CUTWIND_FLOW_FLOW_H

#include <cutwind/flow/velocity.h>

#include <cutwind/space/band.h>

namespace cutwind
{
  /// Collective. The velocity that the parameters give, or that their flow
  /// model does, checked and with balanced fluxes. The report gets the flow's
  /// figures and what the user should know.
  template <int dim>
  std::unique_ptr<const Velocity<dim>>
  make_velocity(const Parameters &parameters,
                const Space<dim> &space,
                const Band       &band,
                SetupReport      &report,
                const StoredFlow &stored = {});
} // namespace cutwind

#endif
