#ifndef CUTWIND_EXPRESSION_EXPRESSION_TEXT_H
#define CUTWIND_EXPRESSION_EXPRESSION_TEXT_H

#include <cutwind/expression/functions.h>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace cutwind::limits
{
  /// The most characters that an expression may have.
  constexpr std::size_t expression_length = 10000;
} // namespace cutwind::limits

namespace cutwind::expression
{
  /// The names that an expression may use besides the predefined ones.
  struct Scope
  {
    /// The number of coordinates. Zero leaves out the time too.
    unsigned int dimension;

    const std::map<std::string, double> &constants;
    std::map<std::string, Function>      tables = {};

    /// A predefined function or a table, or else null.
    const Function *
    function(const std::string &name) const
    {
      for (const auto *list : {&functions(), &tables})
        if (const auto entry = list->find(name); entry != list->end())
          return &entry->second;
      return nullptr;
    }
  };

  /// An expression in muparser's spelling. It has no unknown name, and none of
  /// the typing errors that muparser would accept, such as "1,5" for 1.5.
  struct ExpressionText
  {
    /// Throws an InputError that gives the cause. The caller adds the place.
    ExpressionText(const std::string &typed, const Scope &scope);

    std::string              text;
    std::set<std::string>    names;
    std::vector<std::string> warnings;
  };
} // namespace cutwind::expression

#endif
