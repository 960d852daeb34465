#ifndef CUTWIND_QUADRATURE_ROOT_H
#define CUTWIND_QUADRATURE_ROOT_H

#include <boost/math/tools/toms748_solve.hpp>

#include <cstdint>

namespace cutwind
{
  /// A root of @p f between two points where its values differ in sign.
  template <typename Function>
  double
  find_root(const Function &f,
            const double    left,
            const double    right,
            const double    f_left,
            const double    f_right)
  {
    std::uintmax_t iterations = 60;
    const auto [lower, upper] = boost::math::tools::toms748_solve(
      f,
      left,
      right,
      f_left,
      f_right,
      boost::math::tools::eps_tolerance<double>(),
      iterations);
    return (lower + upper) / 2.;
  }
} // namespace cutwind

#endif
