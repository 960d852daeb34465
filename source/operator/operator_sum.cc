#include <cutwind/operator/operator_sum.h>

#include <cmath>

namespace cutwind
{
  Budget
  OperatorSum::apply(const Stage &stage, Vector &input, Vector &result) const
  {
    const double a =
      factor.empty() ? 1. : factor.value(Coordinates().data(), stage.time);
    Stage scaled = stage;
    // Without a backward operator, a can be below zero only between the samples
    // of its range.
    const bool   is_backward = a < 0. && backward;
    const double size        = is_backward ? -a : a;
    scaled.step *= size;
    Budget budget =
      (is_backward ? backward : forward)->apply(scaled, input, result);
    budget.entries *= size;

    Stage added{
      stage.time, stage.step, 0., 1, {{{1., &result}}}, stage.samples};
    if (diffusion)
      budget.entries += diffusion->apply(added, input, result).entries;

    // The samples stand in for data on the boundary, and not for a source.
    added.samples.clear();
    if (reaction)
      budget.entries += reaction->apply(added, input, result).entries;
    return budget;
  }
} // namespace cutwind
