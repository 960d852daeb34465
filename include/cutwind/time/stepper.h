#ifndef CUTWIND_TIME_STEPPER_H
#define CUTWIND_TIME_STEPPER_H

#include <cutwind/time/integrator.h>

namespace cutwind
{
  /// How a problem gets to its end time.
  struct StepRule
  {
    double end_time;

    /// With equal steps, step n ends at n length + offset, unless it is the
    /// last of their count.
    double        length;
    std::uint64_t count;
    double        offset = 0.;

    /// Collective. If it is set, it gives the length of each step instead, and
    /// a step that a filter rejects is tried again at half its length.
    std::function<double(const Vector &solution)> choose = {};
  };

  /// The clock of a run: it has an integrator take the steps of a rule, and
  /// ends exactly on the end time.
  class Stepper
  {
  public:
    Stepper(StepRule rule, std::unique_ptr<Integrator> integrator)
      : rule(std::move(rule))
      , integrator(std::move(integrator))
    {}

    /// Collective. Takes one step, and returns this rank's share of its budget.
    /// If the step collapses, it returns nothing and leaves the solution as it
    /// was.
    std::optional<Budget>
    advance(Vector &solution);

    /// Collective. Takes the solution to a @p later time within the next step,
    /// and leaves the clock as it is. If a step collapses, it ends early.
    void
    look_ahead(Vector &solution, double later);

    /// Goes on from a stored state. The @p stored_time counts only if the steps
    /// are chosen.
    void
    restart(std::uint64_t stored_steps, double stored_time);

    bool
    is_finished() const
    {
      return rule.choose ? time >= rule.end_time : steps >= rule.count;
    }

    const StepRule                    rule;
    const std::unique_ptr<Integrator> integrator;

    double time        = 0.;
    double last_length = 0.;

    /// The steps that were taken, and those that were rejected.
    std::uint64_t steps          = 0;
    std::uint64_t rejected_steps = 0;

  private:
    /// Halves the @p length until a step from @p start is taken, and counts the
    /// @p failures.
    std::optional<Budget>
    try_step(Vector        &solution,
             double         start,
             double        &length,
             std::uint64_t &failures);

    /// The solution before a step that may be rejected.
    Vector kept;
  };
} // namespace cutwind

#endif
