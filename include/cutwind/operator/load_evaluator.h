#ifndef CUTWIND_OPERATOR_LOAD_EVALUATOR_H
#define CUTWIND_OPERATOR_LOAD_EVALUATOR_H

#include <cutwind/expression/expression.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/data_in_time.h>

#include <cstdint>
#include <vector>

namespace cutwind
{
  /// Evaluates loads in bulk, on all threads. Data that does not depend on time
  /// is evaluated once.
  class LoadEvaluator
  {
  public:
    /// g_t is the difference quotient over [max(0, t - dt/2), t + dt/2].
    LoadEvaluator(const std::vector<Load> &loads,
                  unsigned int             dimension,
                  unsigned int             n_modes,
                  const Expression        &inflow,
                  double                   time_step);

    /// Sets values[load * n_modes + i]. Data that is not finite gives NaN and
    /// no exception, which would leave the other ranks waiting. The check after
    /// each step finds the NaN on all ranks and names the cause.
    void
    evaluate(double time, double *values) const;

    /// The same as a stage sees them.
    void
    evaluate(const Stage &stage, double *values) const;

  private:
    /// Loads of one kind that share a call of the expression.
    struct Batch
    {
      bool                       is_rate;
      std::vector<std::size_t>   loads;
      std::vector<std::uint32_t> n_points;
      std::vector<double>        weights;
      DataInTime                 data;
    };

    void
    add_batch(const std::vector<Load>        &loads,
              const std::vector<std::size_t> &numbers,
              const Expression               &inflow);

    void
    evaluate(const Batch &batch, double time, double *values) const;

    /// Sets `fitted`. Rates keep their value in the middle of the step.
    void
    fit(const StepSpan &span) const;

    void
    weigh(const Batch &batch, const double *data, double *values) const;

    unsigned int       dimension;
    unsigned int       n_modes;
    double             time_step;
    std::vector<Batch> batches;

    /// Replaces the batches if the data does not depend on time.
    std::vector<double> steady_values;

    /// The stages of a step share their samples: the time and the values of
    /// each.
    std::size_t                                                 n_values;
    mutable std::vector<std::pair<double, std::vector<double>>> sampled;

    /// Or they share the fit over that step, as [degree][value].
    mutable StepSpan            fitted_span;
    mutable std::vector<double> fitted;
  };
} // namespace cutwind

#endif
