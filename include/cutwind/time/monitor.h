#ifndef CUTWIND_TIME_MONITOR_H
#define CUTWIND_TIME_MONITOR_H

#include <cutwind/base/results.h>

#include <cutwind/operator/operator.h>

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

    /// Collective. The result's inflow and outflow are the sums of the ranks'
    /// @p fluxes.
    Statistics
    measure(const Vector &solution, const Fluxes &fluxes = {}) const;

    /// The largest coefficient of an owned cell, and that cell. One that is not
    /// finite counts as infinite.
    std::pair<double, CellId>
    largest_coefficient(const Vector &solution) const;

  private:
    const Layout                            &layout;
    const std::vector<std::pair<Slot, Slot>> neighbors;
  };
} // namespace cutwind

#endif
