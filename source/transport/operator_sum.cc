#include <cutwind/transport/operator_sum.h>

#include <cmath>
#include <numeric>

namespace cutwind
{
  Budget
  OperatorSum::apply(const Stage &stage, Vector &input, Vector &result) const
  {
    double a = 1.;
    if (has_abrupt_factor && stage.span.length > 0.)
      {
        const std::vector<double> weights =
          DataInTime::weights({stage.time, 0., 0., 0, {}, {}, stage.span});
        a = std::inner_product(weights.begin(),
                               weights.end(),
                               factor->fit(stage.span).begin(),
                               0.);
      }
    else if (factor)
      factor->values(stage.time, &a);

    Stage scaled = stage;
    scaled.span  = has_abrupt_inflow ? stage.span : StepSpan();
    // Without a backward operator, a can be below zero only between the samples
    // of its range.
    const bool   is_backward = a < 0. && backward;
    const double size        = is_backward ? -a : a;
    scaled.step *= size;
    Budget budget =
      (is_backward ? backward : forward)->apply(scaled, input, result);
    budget.entries *= size;

    Stage added{stage.time,
                stage.step,
                0.,
                1,
                {{{1., &result}}},
                stage.samples,
                scaled.span};
    if (diffusion)
      budget.entries += diffusion->apply(added, input, result).entries;

    // The samples stand in for data on the boundary, and not for a source.
    added.samples.clear();
    added.span = has_abrupt_source ? stage.span : StepSpan();
    if (reaction)
      budget.entries += reaction->apply(added, input, result).entries;
    return budget;
  }
} // namespace cutwind
