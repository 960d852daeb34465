#ifndef CUTWIND_TIME_MONITOR_H
#define CUTWIND_TIME_MONITOR_H

#include <cutwind/base/collective.h>
#include <cutwind/base/results.h>

#include <cutwind/operator/operator.h>

#include <optional>
#include <utility>
#include <vector>

namespace cutwind
{
  /// Measures the solution after each step, in one vectorized pass.
  class Monitor
  {
  public:
    /// 1D: @p neighbors lists the slots of the two cells at each interior face.
    Monitor(const Layout &layout, std::vector<std::pair<Slot, Slot>> neighbors);

    /// Collective. The result's budget is @p so_far plus the sum of the ranks'
    /// @p own.
    Statistics
    measure(const Vector                &solution,
            const Budget                &so_far,
            const std::optional<Budget> &own = {}) const;

    /// Collective. The largest coefficient, where one that is not finite counts
    /// as infinite.
    Largest
    largest_coefficient(const Vector &solution) const;

  private:
    const Layout                            &layout;
    const std::vector<std::pair<Slot, Slot>> neighbors;
  };
} // namespace cutwind

#endif
