#ifndef CUTWIND_BASE_TEXT_H
#define CUTWIND_BASE_TEXT_H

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
} // namespace cutwind

#endif
