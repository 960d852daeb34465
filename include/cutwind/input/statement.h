#ifndef CUTWIND_INPUT_STATEMENT_H
#define CUTWIND_INPUT_STATEMENT_H

#include <optional>
#include <string>
#include <vector>

namespace cutwind::input
{
  /// Where something was written.
  struct Origin
  {
    /// A file, or an option of the command line.
    std::string source;

    /// The line in the file, or zero for the command line.
    std::size_t line = 0;

    /// The place as messages give it: "ramp.prm:7".
    std::string
    text() const;

    /// Throws an InputError that starts with the place.
    [[noreturn]] void
    refuse(const std::string &cause) const;
  };

  /// One statement of a .prm file, one key of a JSON file, or one --set. Its
  /// names are spelt as they were typed.
  struct Statement
  {
    enum class Kind
    {
      set,
      subsection,
      include,
      warning
    };

    Kind   kind;
    Origin origin;

    /// The subsections around it, and then its own name if it has one.
    std::vector<std::string> path;

    /// The value, the file to include, or the text of a warning.
    std::string value;
  };

  /// Splits UTF-8 text in deal.II's .prm format into its statements.
  std::vector<Statement>
  parse_prm(const std::string &text, const std::string &source);

  /// The same for the short or the long form of JSON that deal.II prints.
  std::vector<Statement>
  parse_json(const std::string &text, const std::string &source);

  /// Reads the argument of --set, such as "Mesh/Cells=80".
  Statement
  parse_override(const std::string &text);

  /// The text after "set Name =" from which parse_prm() reads @p value.
  std::string
  escape_for_prm(const std::string &value);

  /// The inverse of escape_for_prm().
  std::string
  unescape_from_prm(const std::string &text);
} // namespace cutwind::input

#endif
