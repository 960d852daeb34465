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

  std::unique_ptr<Integrator>
  make_runge_kutta(ShuOsherForm form, const IntegratorInput &input);
} // namespace cutwind

#endif
