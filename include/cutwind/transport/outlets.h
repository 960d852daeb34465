#ifndef CUTWIND_TRANSPORT_OUTLETS_H
#define CUTWIND_TRANSPORT_OUTLETS_H

#include <cutwind/base/results.h>

#include <cutwind/mesh/boundary.h>

#include <cutwind/space/layout.h>

#include <cutwind/operator/blocks.h>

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

    /// Collective. Returns Statistics::outlet_values. It updates the ghosts of
    /// @p solution.
    std::vector<double>
    measure(Vector &solution) const;

  private:
    const Layout &layout;

    /// This rank's outflow through each outlet is the sum of these weights
    /// times the solution at these positions.
    std::vector<std::vector<std::pair<std::size_t, double>>> terms;

    /// The outflow of u = 1 through each, on all ranks.
    std::vector<double> rates;
  };
} // namespace cutwind

#endif
