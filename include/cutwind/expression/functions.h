#ifndef CUTWIND_EXPRESSION_FUNCTIONS_H
#define CUTWIND_EXPRESSION_FUNCTIONS_H

#include <cutwind/expression/formula.h>
#include <functional>

#include <map>
#include <string>
#include <vector>

namespace cutwind::expression
{
  /// A function of the expression language.
  struct Function
  {
    using Arguments = std::vector<Formula::Index>;

    static constexpr unsigned int any_number = 0;

    unsigned int n_arguments;

    /// Adds a call to a formula.
    std::function<Formula::Index(FormulaBuilder &, const Arguments &)> build;
  };

  const std::map<std::string, Function> &
  functions();

  /// Pi and the like. A user's constant of the same name takes precedence.
  const std::map<std::string, double> &
  predefined_constants();
} // namespace cutwind::expression

#endif
