#ifndef CUTWIND_SIMULATION_TRACER_STABILIZED_STEP_H
#define CUTWIND_SIMULATION_TRACER_STABILIZED_STEP_H

#include <cutwind/transport/weak_form.h>

#include <cutwind/simulation/tracer/scheme_choice.h>

#include <memory>

namespace cutwind
{
  /// A time step and its scheme, and the stabilization that is built for them.
  template <int dim>
  struct StabilizedStep
  {
    /// Collective. The method's stabilization of @p form for this step.
    std::unique_ptr<const Stabilization<dim>>
    stabilize(const Parameters &parameters, const UpwindForm<dim> &form) const;

    Pace          pace;
    const Scheme *scheme;
    std::uint64_t count;
    double        length;

    /// See SchemeChoice.
    double longest_part;

    std::unique_ptr<const Stabilization<dim>> stabilization;
  };



  /// Collective. Starts from choose_scheme(), and lowers an automatic step as
  /// far as the stabilization needs. @p pace has the rates of diffusion and
  /// decay. The report gets the result and the reasons.
  template <int dim>
  StabilizedStep<dim>
  choose_step(const Parameters                                  &parameters,
              const UpwindForm<dim>                             &form,
              const Band                                        &band,
              Pace                                               pace,
              const std::vector<std::shared_ptr<const AnyTerm>> &terms,
              SetupReport                                       &report);
} // namespace cutwind

#endif
