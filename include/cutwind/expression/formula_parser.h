#ifndef CUTWIND_EXPRESSION_FORMULA_PARSER_H
#define CUTWIND_EXPRESSION_FORMULA_PARSER_H

#include <cutwind/expression/expression_text.h>
#include <cutwind/expression/formula.h>

#include <string>

namespace cutwind::expression
{
  /// Parses @p text with muparser, and turns its bytecode into a graph. Throws
  /// an InputError that gives the cause. The caller adds the place.
  Formula
  parse_formula(const std::string &text, const Scope &scope);
} // namespace cutwind::expression

#endif
