#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/operator/data_in_time.h>

#include <cutwind/simulation/tracer/pore_volumes.h>

#include <cmath>

namespace cutwind
{
  namespace
  {
    /// A span of time is integrated in this many pieces, each of which may hold
    /// some dozens of jumps or swings.
    constexpr unsigned int pieces_of_span = 1024;

    /// The first time at which |int_0^t a dt| reaches @p target. There is none
    /// if the flow dies down, or moves a hundred times as much to and fro.
    std::optional<double>
    time_to_reach(const DataInTime &factor, const double target)
    {
      double net   = 0.;
      double gross = 0.;
      for (double start = 0., span = target;
           start < 1e12 * target && gross < 100. * target;
           start += span, span = start)
        for (unsigned int i = 0; i < pieces_of_span; ++i)
          {
            const double length = span / pieces_of_span;
            const double time   = start + i * length;
            const auto   net_at = [&](const double end) {
              return net + factor.integral(time, end);
            };
            if (std::abs(net_at(time + length)) >= target)
              {
                Range bracket{time, time + length};
                for (unsigned int halving = 0; halving < 80; ++halving)
                  {
                    const double middle = (bracket.min + bracket.max) / 2.;
                    (std::abs(net_at(middle)) >= target ? bracket.max :
                                                          bracket.min) = middle;
                  }
                return bracket.max;
              }

            double a = 0.;
            factor.values(time + length / 2., &a);
            gross += std::abs(a) * length;
            net = net_at(time + length);
          }
      return std::nullopt;
    }

    /// t -> int_0^t a dt / @p unit, for t up to @p end_time.
    std::function<double(double)>
    running_integral(const std::shared_ptr<const DataInTime> &factor,
                     const double                             end_time,
                     const double                             unit)
    {
      const double        length = end_time / pieces_of_span;
      std::vector<double> sums   = {0.};
      for (unsigned int i = 1; i < pieces_of_span; ++i)
        sums.push_back(sums.back() +
                       factor->integral((i - 1) * length, i * length));

      return [=](const double time) {
        const auto i = static_cast<unsigned int>(
          std::clamp(time / length, 0., pieces_of_span - 1.));
        return (sums[i] + factor->integral(i * length, time)) / unit;
      };
    }
  } // namespace

  double
  settle_end_time(const Parameters &parameters, SetupReport &report)
  {
    const std::optional<double> wanted = parameters.time_stepping.pore_volumes;
    report.end_time                    = parameters.time_stepping.end_time;
    if (!report.flow || !report.connected_volume || !(report.flow->rate > 0.))
      {
        if (wanted)
          throw InputError(
            "Time stepping/Pore volumes needs a flow from Boundaries/Inlets to "
            "Outlets, and there is none. Give End time.");
        return report.end_time;
      }

    const double unit = *report.connected_volume / report.flow->rate;
    const double target =
      wanted.value_or(0.) * *report.connected_volume / report.flow->rate;
    const auto end_at = [&](const std::optional<double> time) {
      if (!time || !std::isfinite(*time))
        throw InputError(
          concatenate("Time stepping/Pore volumes: with this Problem/Velocity "
                      "factor, the net flow does not reach ",
                      *wanted,
                      " pore volumes. Give End time; V / Q is ",
                      unit,
                      "."));
      report.end_time = *time;
    };

    const Expression &a = parameters.problem.velocity_factor;
    if (a.empty() || !a.depends_on_time())
      {
        const double constant = a.empty() ? 1. : a.value(Coordinates().data());
        if (wanted)
          end_at(target / std::abs(constant));
        report.pore_volumes_at = [=](const double time) {
          return constant * time / unit;
        };
      }
    else
      {
        const auto factor = std::make_shared<const DataInTime>(
          a, parameters.dimension, std::vector<double>(parameters.dimension));
        if (wanted)
          end_at(time_to_reach(*factor, target));
        report.pore_volumes_at =
          running_integral(factor, report.end_time, unit);
      }
    return report.end_time;
  }
} // namespace cutwind
