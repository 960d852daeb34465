#ifndef CUTWIND_BASE_TEXT_H
#define CUTWIND_BASE_TEXT_H

#include <cmath>
#include <iomanip>
#include <sstream>
#include <string>

namespace cutwind
{
  /// The arguments one after another, with numbers at four digits, for
  /// messages.
  template <typename... Parts>
  std::string
  concatenate(const Parts &...parts)
  {
    std::ostringstream out;
    out.precision(4);
    (out << ... << parts);
    return out.str();
  }

  /// "3.1%" for 0.031, and "250%" for 2.5.
  inline std::string
  percent(const double share)
  {
    return concatenate(std::setprecision(share < 0.995 ? 2 : 9),
                       share < 0.995 ? 100. * share : std::round(100. * share),
                       "%");
  }

  /// "0.015 ± 3.1%"
  inline std::string
  with_error(const double value, const double relative_error)
  {
    return concatenate(value, " ± ", percent(relative_error));
  }
} // namespace cutwind

#endif
