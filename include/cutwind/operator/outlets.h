#ifndef CUTWIND_OPERATOR_OUTLETS_H
#define CUTWIND_OPERATOR_OUTLETS_H

#include <cutwind/base/results.h>

#include <cutwind/geometry/boundary.h>

#include <cutwind/operator/blocks.h>

#include <cutwind/space/layout.h>

#include <vector>

namespace cutwind
{
  /// Reads the flux-weighted value of the solution at each outlet, from the
  /// scheme's own outflow terms. So the breakthrough curve and the mass balance
  /// agree.
  class Outlets
  {
  public:
    /// Collective.
    Outlets(const Boundary &boundary,
            const Layout   &layout,
            const Blocks   &blocks);

    /// Collective. Sets `outlet_values` and `mean_time`, if there are outlets.
    /// It updates the ghosts of @p solution.
    void
    measure(Vector &solution, double time, Statistics &statistics) const;

  private:
    struct Outlet
    {
      std::vector<unsigned int> budget_entries;

      /// This rank's outflow is the sum of these weights times the solution at
      /// these positions.
      std::vector<std::pair<std::size_t, double>> terms;
    };

    const Layout       &layout;
    std::vector<Outlet> outlets;

    /// The outflow of u = 1 through each, on all ranks.
    std::vector<double> rates;
  };
} // namespace cutwind

#endif
