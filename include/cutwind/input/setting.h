#ifndef CUTWIND_INPUT_SETTING_H
#define CUTWIND_INPUT_SETTING_H

#include <cutwind/input/statement.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace cutwind::input
{
  using Constants = std::map<std::string, double>;

  /// The text of one parameter, or of a part of one, and its readings. Each
  /// fault throws an InputError with the place and the parameter.
  struct Setting
  {
    /// "ramp.prm:7: Mesh/Cells"
    std::string
    name() const;

    /// "Mesh/Cells = 80 (ramp.prm:7)", for a message about another parameter.
    std::string
    mention() const;

    [[noreturn]] void
    refuse(const std::string &cause) const;

    /// Whether the text is this word, in any spelling.
    bool
    is(const std::string &word) const;

    /// The same parameter with another text.
    Setting
    with(const std::string &other_text) const;

    std::vector<Setting>
    items(const std::string &separators = ",;") const;

    /// A finite number.
    double
    number(const Constants &constants) const;

    double
    positive_number(const Constants &constants) const;

    double
    number_within(double           lowest,
                  double           highest,
                  const Constants &constants) const;

    std::uint64_t
    integer_within(double           lowest,
                   double           highest,
                   const Constants &constants) const;

    std::string path;
    std::string text;
    Origin      origin;
    bool        is_default = false;

    /// Larger for a parameter that was set later.
    std::size_t sequence = 0;
  };
} // namespace cutwind::input

#endif
