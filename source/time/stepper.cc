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


    // Round-off must not leave a tiny last step.
    last_length = rule.choose(solution);
    if (last_length > (1. - 1e-9) * rest)
      last_length = rest;
    std::optional<Budget> budget =
      try_step(solution, time, last_length, rejected_steps);
    if (budget)
      restart(steps + 1,
              last_length == rest ? rule.end_time : time + last_length);
    return budget;
  }

  std::optional<Budget>
  Stepper::try_step(Vector        &solution,
                    const double   start,
                    double        &length,
                    std::uint64_t &failures)
  {
    constexpr unsigned int most_attempts = 12;
    kept.resize_fast(solution.size());
    std::copy(solution.begin(), solution.end(), kept.begin());
    for (unsigned int attempt = 0;
         attempt < most_attempts && start + length > start;
         ++attempt, ++failures, length /= 2.)
      {
        if (auto budget = integrator->advance(solution, start, length))
          return budget;
        std::copy(kept.begin(), kept.end(), solution.begin());
      }
    return std::nullopt;
  }

  void
  Stepper::look_ahead(Vector &solution, const double later)
  {
    double length = later - time;
    if (!rule.choose && length > 0.)
      integrator->advance(solution, time, length);

    std::uint64_t failures = 0;
    for (double now = time; rule.choose && later - now > 1e-9 * (later - time);
         now += length)
      if (length = std::min(length, later - now);
          !try_step(solution, now, length, failures) || failures > 12)
        return;
  }
} // namespace cutwind
