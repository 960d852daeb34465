#ifndef CUTWIND_OUTPUT_PROGRESS_H
#define CUTWIND_OUTPUT_PROGRESS_H

#include <chrono>
#include <cstdint>
#include <ostream>
#include <string>

namespace cutwind
{
  class Stopwatch
  {
  public:
    double
    seconds() const
    {
      return std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                           start)
        .count();
    }

  private:
    std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
  };

  /// "0.25 s", "3 min 20 s" or "2 h 5 min"
  std::string
  duration_text(double seconds);

  /// On a terminal, one line that is rewritten. Elsewhere, a plain line at each
  /// tenth of the run.
  class Progress
  {
  public:
    /// @p out may be null. @p work_per_step counts the unknowns of all stages.
    Progress(std::ostream *out,
             bool          is_terminal,
             std::uint64_t first_step,
             std::uint64_t steps,
             double        work_per_step);

    Progress(const Progress &) = delete;

    /// Clears the line.
    ~Progress();

    /// For steps that are chosen: how many there will be in all, as it looks
    /// now.
    void
    expect(const std::uint64_t all_steps)
    {
      steps = all_steps;
    }

    /// The throughput leaves out @p output_seconds; the time left does not.
    void
    update(std::uint64_t step, double time, double output_seconds);

  private:
    std::ostream *const out;
    const bool          is_terminal;
    const std::uint64_t first_step;
    std::uint64_t       steps;
    const double        work_per_step;

    Stopwatch     stopwatch;
    double        last_shown = 0.;
    std::uint64_t last_tenth;
  };
} // namespace cutwind

#endif
