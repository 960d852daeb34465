#ifndef CUTWIND_TIME_RUNGE_KUTTA_H
#define CUTWIND_TIME_RUNGE_KUTTA_H

#include <cutwind/time/integrator.h>

#include <memory>
#include <vector>

namespace cutwind
{
  /// u[target] = w u[input] + step dt F(u[input]) + sum weight u[from], where
  /// w makes the weights sum to one. u[0] starts as the solution, and the last
  /// target ends as it.
  struct ShuOsherStage
  {
    struct Addend
    {
      unsigned int from;
      double       weight;
    };

    unsigned int        target;
    unsigned int        input;
    double              step;
    std::vector<Addend> addends;

    /// If there are any, F takes its inflow data as the sum of these weights
    /// times the data at equidistant times from the start of the step to its
    /// end.
    std::vector<double> inflow_weights = {};
  };

  using ShuOsherForm = std::vector<ShuOsherStage>;

  /// A stage is only a low-order guess of the solution at its time, so exact
  /// inflow data does not fit it, and that costs two orders beside the inflow.
  /// This gives each stage the data that the scheme itself would make of g,
  /// with the derivatives of the cubic through four times. For the classical
  /// scheme, in units of dt:
  ///
  ///     g,  g + g'/2,  g + g'/2 + g''/4,  g + g' + g''/2 + g'''/4
  ShuOsherForm
  with_consistent_inflow(ShuOsherForm form);

  std::unique_ptr<Integrator>
  make_runge_kutta(ShuOsherForm form, const IntegratorInput &input);
} // namespace cutwind

#endif
