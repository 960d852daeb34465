#include <cutwind/time/limiters/limiter.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  const std::vector<LimiterKind> &
  limiter_kinds()
  {
    static const std::vector<LimiterKind> kinds = {
      {"none", nullptr},
      {"minmod", make_minmod, true},
      {"barth-jespersen", make_barth_jespersen, true},
      {"bounds", make_bounds}};
    return kinds;
  }

  void
  CellPolynomial::scale_into(const Range      &range,
                             const double     *shape_values,
                             const std::size_t n_points)
  {
    double lowest  = 0.;
    double highest = 0.;
    for (std::size_t first = 0; first < n_points * n_modes; first += n_modes)
      {
        double deviation = 0.;
        for (std::size_t i = 1; i < n_modes; ++i)
          deviation += shape_values[first + i] * coefficients[i * lanes];
        lowest  = std::min(lowest, deviation);
        highest = std::max(highest, deviation);
      }

    const double room_below = std::min(0., range.min - mean());
    const double room_above = std::max(0., range.max - mean());
    const double factor =
      std::min(lowest < room_below ? room_below / lowest : 1.,
               highest > room_above ? room_above / highest : 1.);
    if (factor < 1.)
      for (std::size_t i = 1; i < n_modes; ++i)
        coefficients[i * lanes] *= factor;
  }

  bool
  CellPolynomial::surely_fits(const Range &range,
                              const Range *shape_ranges) const
  {
    double lowest  = 0.;
    double highest = 0.;
    for (std::size_t i = 1; i < n_modes; ++i)
      {
        const double a = shape_ranges[i].min * coefficients[i * lanes];
        const double b = shape_ranges[i].max * coefficients[i * lanes];
        lowest += std::min(a, b);
        highest += std::max(a, b);
      }
    return lowest >= std::min(0., range.min - mean()) &&
           highest <= std::max(0., range.max - mean());
  }
} // namespace cutwind
