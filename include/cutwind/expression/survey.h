#ifndef CUTWIND_EXPRESSION_SURVEY_H
#define CUTWIND_EXPRESSION_SURVEY_H

#include <cutwind/expression/expression.h>
#include <cutwind/expression/formula.h>

#include <functional>

namespace cutwind::expression
{
  /// The work of Expression::survey, by interval arithmetic.
  Survey
  survey(const Formula &formula, const Region &region, double reach);

  /// Whether @p test holds for any cell of a grid over a region. It is tried on
  /// ever smaller boxes of cells, for as long as it holds. Each is shrunk a
  /// little, so that a jump along a grid line lies in none.
  bool
  any_cell(const Region                              &region,
           const std::array<unsigned int, 3>         &cells,
           const std::function<bool(const Region &)> &test);
} // namespace cutwind::expression

#endif
