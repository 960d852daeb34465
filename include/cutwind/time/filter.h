#ifndef CUTWIND_TIME_FILTER_H
#define CUTWIND_TIME_FILTER_H

#include <cutwind/space/layout.h>

#include <vector>

namespace cutwind
{
  /// Changes the solution after a stage or a step, and keeps its mass if it
  /// can.
  class Filter
  {
  public:
    virtual ~Filter() = default;

    /// Collective. The stage has just added @p euler_step times the right-hand
    /// side. Returns false, on all ranks, if the solution is past mending. That
    /// rejects the step.
    virtual bool
    apply(Vector &solution, double euler_step) = 0;

    /// Whether it acts after each stage, and not only after each step.
    virtual bool
    acts_on_stages() const
    {
      return true;
    }

    /// The mass, over all ranks, for which the last apply() found no room and
    /// that it took out.
    virtual double
    spilled_mass() const
    {
      return 0.;
    }
  };

  using Filters = std::vector<Filter *>;

  /// Collective. Applies in turn those that are due, until one fails.
  inline bool
  apply_filters(const Filters &filters,
                Vector        &solution,
                const double   euler_step,
                const bool     ends_step = true)
  {
    return std::all_of(filters.begin(), filters.end(), [&](Filter *filter) {
      return !(ends_step || filter->acts_on_stages()) ||
             filter->apply(solution, euler_step);
    });
  }
} // namespace cutwind

#endif
