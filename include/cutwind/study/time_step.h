#ifndef CUTWIND_STUDY_TIME_STEP_H
#define CUTWIND_STUDY_TIME_STEP_H

#include <cutwind/base/table.h>

#include <cutwind/input/parameters.h>

#include <cutwind/operator/stabilization/stabilization.h>

#include <cutwind/time/integrator.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  inline const Scheme &
  scheme_of(const Parameters &parameters)
  {
    return find_scheme(parameters.time_stepping.scheme,
                       parameters.discretization.degree);
  }

  /// The limit of the uncut grid: c_k / max sum_i |beta_i| / h_i.
  inline double
  background_step(const Parameters &parameters, const Speeds &speeds)
  {
    return scheme_of(parameters)
             .courant_limits.at(parameters.discretization.degree) /
           speeds.cells_per_time;
  }

  /// The step that the user asks for, or else the method's own.
  template <int dim>
  double
  first_step(const Parameters     &parameters,
             const Tensor<1, dim> &h,
             const Speeds         &speeds)
  {
    const auto &stepping = parameters.time_stepping;
    if (stepping.time_step)
      return *stepping.time_step;

    const auto &method = find_by_name(stabilization_methods<dim>(),
                                      parameters.stabilization.method);
    if (!stepping.cfl && method.default_step != nullptr)
      return method.default_step(h, parameters.discretization.degree, speeds);
    return stepping.cfl.value_or(0.9) * background_step(parameters, speeds);
  }

  /// The stabilization depends on the step, so all steps have one length.
  inline double
  count_steps(const double end_time, const double longest_step)
  {
    return end_time > 0. ?
             std::max(1., std::ceil(end_time / longest_step * (1. - 1e-10))) :
             0.;
  }
} // namespace cutwind

#endif
