#ifndef CUTWIND_INPUT_EXPRESSION_TEXT_H
#define CUTWIND_INPUT_EXPRESSION_TEXT_H

#include <map>
#include <set>
#include <string>

namespace cutwind::input
{
  /// The names that an expression may use besides the predefined ones.
  struct Scope
  {
    /// The number of coordinates. Zero leaves out the time too.
    unsigned int dimension;

    const std::map<std::string, double> &constants;
  };

  /// An expression in muparser's spelling, free of unknown names and of the
  /// slips that muparser would give a meaning.
  struct ExpressionText
  {
    /// Throws an InputError with the bare cause.
    ExpressionText(const std::string &typed, const Scope &scope);

    std::string           text;
    std::set<std::string> names;
  };
} // namespace cutwind::input

#endif
