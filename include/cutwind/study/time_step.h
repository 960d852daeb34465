#ifndef CUTWIND_STUDY_TIME_STEP_H
#define CUTWIND_STUDY_TIME_STEP_H

#include <cutwind/base/table.h>

#include <cutwind/input/parameters.h>

#include <cutwind/operator/assembly.h>

#include <cutwind/time/integrator.h>

#include <memory>

namespace cutwind
{
  const Scheme &
  scheme_of(const Parameters &parameters);

  template <int dim>
  const StabilizationMethod<dim> &
  method_of(const Parameters &parameters)
  {
    return find_by_name(stabilization_methods<dim>(),
                        parameters.stabilization.method);
  }

  /// The step that the user asks for, or else the method's own.
  template <int dim>
  double
  first_step(const Parameters     &parameters,
             const Tensor<1, dim> &h,
             const Speeds         &speeds);

  /// The stabilization depends on the step, so all steps have one length.
  double
  count_steps(double end_time, double longest_step);

  /// A time step, and the stabilization that is built for it.
  template <int dim>
  struct StabilizedStep
  {
    std::uint64_t                             count;
    double                                    length;
    std::unique_ptr<const Stabilization<dim>> stabilization;
  };

  /// Collective. Starts from first_step(), and lowers an automatic step as far
  /// as the stabilization needs. The report gets the result and the reasons.
  template <int dim>
  StabilizedStep<dim>
  choose_step(const Parameters                                  &parameters,
              const UpwindForm<dim>                             &form,
              const Band                                        &band,
              const std::vector<std::shared_ptr<const AnyTerm>> &terms,
              SetupReport                                       &report);
} // namespace cutwind

#endif
