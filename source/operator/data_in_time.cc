#include <cutwind/operator/data_in_time.h>

#include <deal.II/base/quadrature_lib.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    const dealii::QGauss<1> &
    rule_in_time()
    {
      static const dealii::QGauss<1> rule(4);
      return rule;
    }

    /// Legendre's polynomial on [0, 1].
    double
    shifted_legendre(const unsigned int degree, const double share)
    {
      return boost::math::legendre_p(static_cast<int>(degree),
                                     std::clamp(2. * share - 1., -1., 1.));
    }

    /// The times that divide a region into spans in which the data is smooth,
    /// or that are very short.
    std::vector<double>
    breaks_in_time(const Expression &data, const Region &region)
    {
      std::vector<double> breaks = {region.start, region.end};
      std::vector<Region> rough  = {region};
      for (unsigned int level = 0; level < 30 && rough.size() <= 64; ++level)
        for (const Region &whole : std::exchange(rough, {}))
          {
            const double middle =
              breaks.emplace_back((whole.start + whole.end) / 2.);
            for (const Region &half :
                 {Region{whole.lower, whole.upper, whole.start, middle},
                  Region{whole.lower, whole.upper, middle, whole.end}})
              if (data.survey(half).is_rough_in_time)
                rough.push_back(half);
          }
      std::sort(breaks.begin(), breaks.end());
      return breaks;
    }
  } // namespace

  DataInTime::DataInTime(Expression          expression,
                         const unsigned int  dimension,
                         std::vector<double> coordinates)
    : data(std::move(expression))
    , dimension(dimension)
    , points(std::move(coordinates))
    , at_points(data, size(), points.data())
  {}

  Region
  DataInTime::region(const Part &part) const
  {
    Region result{{}, {}, part.start, part.stop};
    std::copy_n(&points[part.first * dimension],
                dimension,
                result.lower.begin());
    result.upper = result.lower;
    for (std::size_t q = part.first; q < part.end; ++q)
      for (unsigned int d = 0; d < dimension; ++d)
        {
          result.lower[d] =
            std::min(result.lower[d], points[q * dimension + d]);
          result.upper[d] =
            std::max(result.upper[d], points[q * dimension + d]);
        }
    return result;
  }

  bool
  DataInTime::is_abrupt(const double time_step, const double end_time) const
  {
    return size() > 0 && data.depends_on_time() &&
           is_abrupt({0, size(), 0., end_time}, time_step);
  }

  bool
  DataInTime::is_abrupt(const Part &part, const double time_step) const
  {
    if (!data.survey(region(part)).is_rough_in_time)
      return false;

    // One point tells whether the span is too long, or the points too far
    // apart.
    if (!data
           .survey(region({part.first, part.first + 1, part.start, part.stop}))
           .is_rough_in_time)
      {
        const std::size_t half = (part.first + part.end) / 2;
        return is_abrupt({part.first, half, part.start, part.stop},
                         time_step) ||
               is_abrupt({half, part.end, part.start, part.stop}, time_step);
      }
    const double middle = (part.start + part.stop) / 2.;
    return part.stop - part.start <= 1.5 * time_step ||
           is_abrupt({part.first, part.end, part.start, middle}, time_step) ||
           is_abrupt({part.first, part.end, middle, part.stop}, time_step);
  }

  std::vector<double>
  DataInTime::fit(const StepSpan &span) const
  {
    const dealii::QGauss<1> &rule = rule_in_time();
    std::vector<double>      coefficients((span.degree + 1) * size());
    std::vector<double>      sampled(size());
    for (unsigned int g = 0; g < rule.size(); ++g)
      {
        values(span.start + rule.point(g)[0] * span.length, sampled.data());
        for (unsigned int p = 0; p <= span.degree; ++p)
          {
            const double weight = (2 * p + 1) * rule.weight(g) *
                                  shifted_legendre(p, rule.point(g)[0]);
            for (std::size_t q = 0; q < size(); ++q)
              coefficients[p * size() + q] += weight * sampled[q];
          }
      }
    if (size() > 0)
      average_where_rough({0, size(), span.start, span.start + span.length},
                          coefficients);
    return coefficients;
  }

  void
  DataInTime::average_where_rough(const Part          &part,
                                  std::vector<double> &coefficients) const
  {
    const Region      whole  = region(part);
    const Survey      survey = data.survey(whole);
    const std::size_t n      = part.end - part.first;
    if (!survey.is_rough_in_time)
      return;
    if (survey.has_moving_feature && n > 1)
      {
        average_where_rough(
          {part.first, part.first + n / 2, part.start, part.stop},
          coefficients);
        average_where_rough(
          {part.first + n / 2, part.end, part.start, part.stop}, coefficients);
        return;
      }

    for (std::size_t first = part.first; first < coefficients.size();
         first += size())
      std::fill_n(&coefficients[first], n, 0.);
    const dealii::QGauss<1>  &rule   = rule_in_time();
    const std::vector<double> breaks = breaks_in_time(data, whole);
    std::vector<double>       sampled(n);
    for (std::size_t b = 1; b < breaks.size(); ++b)
      for (unsigned int g = 0; g < rule.size(); ++g)
        {
          const double length = breaks[b] - breaks[b - 1];
          data.values(n,
                      &points[part.first * dimension],
                      breaks[b - 1] + rule.point(g)[0] * length,
                      sampled.data());
          for (std::size_t q = 0; q < n; ++q)
            coefficients[part.first + q] +=
              rule.weight(g) * length / (part.stop - part.start) * sampled[q];
        }
  }

  std::vector<double>
  DataInTime::weights(const Stage &stage)
  {
    std::vector<double> result(stage.span.degree + 1);
    for (const TimeSample &sample :
         stage.samples.empty() ? std::vector<TimeSample>{{stage.time, 1.}} :
                                 stage.samples)
      for (unsigned int p = 0; p < result.size(); ++p)
        result[p] +=
          sample.weight * shifted_legendre(p,
                                           (sample.time - stage.span.start) /
                                             stage.span.length);
    return result;
  }
} // namespace cutwind
