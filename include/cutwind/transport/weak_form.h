#ifndef CUTWIND_TRANSPORT_WEAK_FORM_H
#define CUTWIND_TRANSPORT_WEAK_FORM_H

#include <cutwind/space/band.h>

#include <cutwind/operator/blocks.h>

#include <cutwind/transport/stabilization/stabilization.h>

#include <memory>
#include <vector>

namespace cutwind
{
  class AnyTerm;

  /// The whole weak form, ready to be assembled.
  template <int dim>
  struct WeakForm
  {
    /// Collective. The elements in the sorted list @p wanted get rows of dense
    /// blocks, as does any other on which the form is not the plain one of the
    /// vector kernel.
    Blocks
    assemble(const std::vector<ElementId> &wanted = {}) const;

    const UpwindForm<dim>    &upwind;
    const Band               &band;
    const Stabilization<dim> &stabilization;

    /// The user's own terms, and the step that they are told.
    const std::vector<std::shared_ptr<const AnyTerm>> &terms;
    double                                             time_step;
  };
} // namespace cutwind

#endif
