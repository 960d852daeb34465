#include <cutwind/base/text.h>

#include <cutwind/output/progress.h>

#include <cmath>

namespace cutwind
{
  namespace
  {
    const char *const clear_line = "\r\033[K";
  } // namespace

  std::string
  duration_text(const double seconds)
  {
    const long whole = std::lround(seconds);
    if (whole >= 3600)
      return concatenate(whole / 3600, " h ", whole / 60 % 60, " min");
    if (whole >= 60)
      return concatenate(whole / 60, " min ", whole % 60, " s");
    if (seconds < 0.0995)
      return concatenate(std::lround(1000. * seconds), " ms");
    return concatenate(seconds < 10. ? std::round(100. * seconds) / 100. :
                                       static_cast<double>(whole),
                       " s");
  }

  Progress::Progress(std::ostream       *out,
                     const bool          is_terminal,
                     const std::uint64_t first_step,
                     const std::uint64_t steps,
                     const double        work_per_step)
    : out(out)
    , is_terminal(is_terminal)
    , first_step(first_step)
    , steps(steps)
    , work_per_step(work_per_step)
    , last_tenth(10 * first_step / std::max<std::uint64_t>(steps, 1))
  {}

  Progress::~Progress()
  {
    if (out != nullptr && is_terminal)
      *out << clear_line << std::flush;
  }

  void
  Progress::update(const std::uint64_t step,
                   const double        time,
                   const double        output_seconds)
  {
    if (out == nullptr)
      return;
    const double seconds = stopwatch.seconds();
    if (is_terminal ? seconds < last_shown + 0.2 :
                      10 * step / steps <= last_tenth)
      return;
    last_shown = seconds;
    last_tenth = 10 * step / steps;

    const auto   taken = static_cast<double>(step - first_step);
    const double throughput =
      taken * work_per_step / (seconds - output_seconds);
    *out << (is_terminal ? clear_line : "")
         << concatenate("  ",
                        100 * step / steps,
                        "%  step ",
                        step,
                        "  t = ",
                        time,
                        "  ",
                        std::llround(1e-6 * throughput),
                        " million DoFs/s  ",
                        duration_text(seconds / taken *
                                      static_cast<double>(steps - step)),
                        " left")
         << (is_terminal ? "" : "\n") << std::flush;
  }
} // namespace cutwind
