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

    /// Zero if there is none.
    std::size_t line = 0;

    /// "ramp.prm:7"
    std::string
    text() const;

    /// Throws an InputError that starts with the place.
    [[noreturn]] void
    refuse(const std::string &cause) const;
  };

  /// One line of a parameter file, or its like, with the names as typed.
  struct Statement
  {
    enum class Kind
    {
      set,
      subsection,
      include
    };

    Kind   kind;
    Origin origin;

    /// The subsections around it, and then its own name if it has one.
    std::vector<std::string> path;

    /// The value, or the file to include.
    std::string value;
  };

  /// deal.II's format, from decoded text.
  std::vector<Statement>
  parse_prm(const std::string &text, const std::string &source);

  /// deal.II's JSON, short or long, from decoded text.
  std::vector<Statement>
  parse_json(const std::string &text, const std::string &source);

  /// "Mesh/Cells=80"
  Statement
  parse_override(const std::string &text);

  /// The text after "set Name =" from which parse_prm() reads @p value.
  std::string
  escape_for_prm(const std::string &value);
} // namespace cutwind::input

#endif
