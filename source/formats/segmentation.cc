#include <cutwind/formats/segmentation.h>

#include <cmath>
#include <limits>
#include <numeric>

namespace cutwind
{
  namespace
  {
    using Histogram = std::vector<std::pair<double, std::uint64_t>>;

    /// The value below which this @p share of the voxels lies.
    double
    quantile(const Histogram &histogram, const double share)
    {
      double rest = 0.;
      for (const auto &entry : histogram)
        rest += share * static_cast<double>(entry.second);
      for (const auto &[value, n] : histogram)
        if ((rest -= static_cast<double>(n)) <= 0.)
          return value;
      return histogram.back().first;
    }

    /// A value in the nearest valley that is far below the histogram at the @p
    /// threshold, if the choice between the two matters.
    std::optional<double>
    deeper_valley(const Histogram &histogram, const double threshold)
    {
      // The threshold lies between bins n - 1 and n.
      constexpr int n = 17;
      const double  width =
        (quantile(histogram, 0.999) - quantile(histogram, 0.001)) / (n - 1);
      if (!(width > 0.))
        return std::nullopt;
      std::vector<double> bins(std::size_t{2} * n);
      for (const auto &[value, count] : histogram)
        bins[static_cast<int>(
          std::clamp(n + (value - threshold) / width, 0., 2. * n - 1))] +=
          static_cast<double>(count);

      const auto sum = [&](const int first, const int last) {
        return std::accumulate(bins.begin() + first, bins.begin() + last, 0.);
      };
      const auto peak = [&](const int first, const int last) {
        return first < last ?
                 *std::max_element(bins.begin() + first, bins.begin() + last) :
                 0.;
      };
      const double height        = std::min(bins[n - 1], bins[n]);
      const double smaller_phase = std::min(sum(0, n), sum(n, 2 * n));

      for (int away = 1; away < n - 1; ++away)
        for (const int valley : {n + away, n - 1 - away})
          if (4. * bins[valley] < height &&
              2. * bins[valley] <
                std::min(peak(0, valley), peak(valley, 2 * n)) &&
              std::min(sum(0, valley), sum(valley, 2 * n)) >
                0.02 * sum(0, 2 * n))
            {
              // The threshold may lie in a shallower valley, as among three
              // phases, or at the very foot of its peak.
              const int first = valley < n ? valley + 1 : 0;
              const int last  = valley < n ? 2 * n : valley;
              if (std::min(peak(first, n - 1), peak(n + 1, last)) >
                    1.5 * height ||
                  height < 0.05 * peak(first, last) ||
                  (valley < n ? sum(first, n) : sum(n, last)) <
                    0.05 * smaller_phase)
                return std::nullopt;
              return threshold + (valley - n + 0.5) * width;
            }
      return std::nullopt;
    }
  } // namespace

  Segmentation::Segmentation(const ImageSurvey &survey,
                             const ValueRanges &fluid,
                             const ValueRanges &outside)
    : fluid(survey.as_stored(fluid))
    , outside(survey.as_stored(outside))
  {
    for (const auto &entry : survey.histogram)
      if (!is_outside(entry.first))
        histogram.push_back(entry);
    if (histogram.size() <= ImageSurvey::most_labels)
      return;

    ValueRanges ranges = this->fluid;
    std::sort(ranges.begin(), ranges.end());
    for (auto [lower, upper] : ranges)
      {
        if (survey.is_whole)
          {
            lower = std::ceil(lower) - 0.5;
            upper = std::floor(upper) + 0.5;
          }
        if (!thresholds.empty() && lower <= thresholds.back())
          thresholds.back() = std::max(thresholds.back(), upper);
        else
          thresholds.insert(thresholds.end(), {lower, upper});
      }
    thresholds.erase(std::remove_if(thresholds.begin(),
                                    thresholds.end(),
                                    [&](const double end) {
                                      return end <= histogram.front().first ||
                                             end >= histogram.back().first;
                                    }),
                     thresholds.end());
    if (thresholds.empty())
      return;

    std::array<double, 2> sums   = {};
    std::array<double, 2> counts = {};
    for (const auto &[value, n] : histogram)
      {
        const unsigned int phase = lies_in(this->fluid, value) ? 0 : 1;
        sums[phase] += distance(value) * static_cast<double>(n);
        counts[phase] += static_cast<double>(n);
      }
    if (counts[0] > 0. && counts[1] > 0.)
      cut_off = std::min(sums[0] / counts[0], sums[1] / counts[1]);
  }

  double
  Segmentation::distance(const double value) const
  {
    double least = std::numeric_limits<double>::infinity();
    for (const double threshold : thresholds)
      least = std::min(least, std::abs(value - threshold));
    return least;
  }

  double
  Segmentation::level(const double value) const
  {
    // The smallest size keeps a wall or a channel from vanishing.
    constexpr double smallest = 0.02;

    if (is_outside(value))
      return 1.;
    const double size =
      cut_off > 0. ? std::clamp(distance(value) / cut_off, smallest, 1.) : 1.;
    return lies_in(fluid, value) ? -size : size;
  }

  std::optional<std::array<double, 2>>
  Segmentation::cut_through_peak() const
  {
    // A list of several ranges picks labels.
    if (thresholds.size() <= 2)
      for (const double threshold : thresholds)
        if (const auto valley = deeper_valley(histogram, threshold))
          return std::array<double, 2>{{threshold, *valley}};
    return std::nullopt;
  }
} // namespace cutwind
