#ifndef CUTWIND_INPUT_FORMULA_PARSER_H
#define CUTWIND_INPUT_FORMULA_PARSER_H

#include <cutwind/input/expression_text.h>
#include <cutwind/input/formula.h>

#include <string>

namespace cutwind::input
{
  /// Throws an InputError with the bare cause.
  Formula
  parse_formula(const std::string &text, const Scope &scope);
} // namespace cutwind::input

#endif
