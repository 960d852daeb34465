#ifndef CUTWIND_EXPRESSION_SURVEY_H
#define CUTWIND_EXPRESSION_SURVEY_H

#include <cutwind/expression/expression.h>
#include <cutwind/expression/formula.h>

namespace cutwind::expression
{
  /// The work of Expression::survey, by interval arithmetic.
  Survey
  survey(const Formula &formula, const Region &region, double reach);
} // namespace cutwind::expression

#endif
