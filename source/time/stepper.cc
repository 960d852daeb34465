#include <cutwind/time/stepper.h>

namespace cutwind
{
  void
  Stepper::restart(const std::uint64_t stored_steps, const double stored_time)
  {
    steps = stored_steps;
    time  = rule.choose ?
              stored_time :
              (steps == rule.count ?
                 rule.end_time :
                 static_cast<double>(steps) * rule.length + rule.offset);
  }

  std::optional<Budget>
  Stepper::advance(Vector &solution)
  {
    const double rest = rule.end_time - time;
    if (!rule.choose)
      {
        // A run that is resumed with a later end time may need a shorter last
        // step.
        last_length =
          steps + 1 == rule.count && rest < rule.length - 1e-9 * rule.end_time ?
            rest :
            rule.length;
        std::optional<Budget> budget =
          integrator->advance(solution, time, last_length);
        Assert(budget,
               dealii::ExcMessage("Only a chosen step may be rejected."));
        restart(steps + 1, 0.);
        return budget;
      }

    constexpr unsigned int most_attempts = 12;
    kept                                 = solution;
    last_length = std::min(rule.choose(solution), rest);
    for (unsigned int attempt = 0;
         attempt < most_attempts && time + last_length > time;
         ++attempt, ++rejected_steps, last_length /= 2.)
      {
        if (auto budget = integrator->advance(solution, time, last_length))
          {
            restart(steps + 1,
                    last_length == rest ? rule.end_time : time + last_length);
            return budget;
          }
        solution = kept;
      }
    return std::nullopt;
  }
} // namespace cutwind
