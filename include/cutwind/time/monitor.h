#ifndef CUTWIND_TIME_MONITOR_H
#define CUTWIND_TIME_MONITOR_H

#include <cutwind/base/collective.h>
#include <cutwind/base/results.h>

#include <cutwind/operator/kernels/sweeps.h>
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



  private:
    /// This rank's sums for one component.
    kernels::Sums
    sum_up(const Vector &solution, unsigned int component) const;

    const Layout                            &layout;
    const std::vector<std::pair<Slot, Slot>> neighbors;
  };

  /// Collective. The largest coefficient, where one that is not finite counts
  /// as infinite.
  Largest
  largest_coefficient(const Layout &layout, const Vector &solution);
} // namespace cutwind

#endif
