#ifndef CUTWIND_OPERATOR_OPERATOR_H
#define CUTWIND_OPERATOR_OPERATOR_H

#include <cutwind/base/results.h>

#include <cutwind/space/layout.h>

#include <array>
#include <vector>

namespace cutwind
{


  /// A multiple of the inflow data at one time.
  struct TimeSample
  {
    double time;
    double weight;
  };

  /// A step, and the degree in time up to which its scheme integrates data
  /// exactly.
  struct StepSpan
  {
    double       start  = 0.;
    double       length = 0.;
    unsigned int degree = 0;
  };

  /// result = input_weight input + step F(input, time) + sum_i weight_i
  /// vector_i, which is a Runge-Kutta stage in Shu-Osher form.
  struct Stage
  {
    struct Addend
    {
      double        weight = 0.;
      const Vector *vector = nullptr;
    };

    double                time         = 0.;
    double                step         = 1.;
    double                input_weight = 0.;
    unsigned int          n_addends    = 0;
    std::array<Addend, 3> addends      = {};

    /// If there are any, their sum replaces the inflow data at `time`.
    std::vector<TimeSample> samples = {};

    /// If it has a length, the data is replaced by its fit over that step; see
    /// DataInTime.
    StepSpan span = {};
  };

  /// The right-hand side of du/dt = F(u, t) = L u + b(t).
  class Operator
  {
  public:
    virtual ~Operator() = default;

    /// Collective. Updates the ghosts of @p input and writes the owned elements
    /// of @p result, which may be an addend but not the input. Returns this
    /// rank's share of the budget of F(input, time) in unit time.
    virtual Budget
    apply(const Stage &stage, Vector &input, Vector &result) const = 0;
  };
} // namespace cutwind

#endif
