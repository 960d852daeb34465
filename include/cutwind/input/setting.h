#ifndef CUTWIND_INPUT_SETTING_H
#define CUTWIND_INPUT_SETTING_H

#include <cutwind/input/statement.h>

#include <map>
#include <string>
#include <vector>

namespace cutwind::input
{
  using Constants = std::map<std::string, double>;

  /// The text of one setting, or of one item of it, and where it was written.
  struct Setting
  {
    /// The start of a message about it: "ramp.prm:7: Mesh/Cells".
    std::string
    name() const;

    /// "Mesh/Cells = 80 (ramp.prm:7)", for a message about another setting.
    std::string
    mention() const;

    /// Throws an InputError with the name and the cause.
    [[noreturn]] void
    refuse(const std::string &cause) const;

    /// Whether the text is this word, in any spelling.
    bool
    is(const std::string &word) const;

    /// The same setting with another text.
    Setting
    with(const std::string &other_text) const;

    std::vector<Setting>
    items(const std::string &separators = ",;") const;

    /// Evaluates the text as a formula of the constants. The result is finite.
    double
    number(const Constants &constants) const;

    std::string path;
    std::string text;
    Origin      origin;
    bool        is_default = false;

    /// Larger for a setting that was set later.
    std::size_t sequence = 0;
  };
} // namespace cutwind::input

#endif
