#ifndef CUTWIND_BENCHMARKS_BASELINES_H
#define CUTWIND_BENCHMARKS_BASELINES_H

#include <cstddef>
#include <functional>

namespace cutwind::benchmarks
{
  /// Something to time. It owns its data.
  struct Work
  {
    std::function<void()> run;

    /// The DoFs of one run, over all ranks.
    double dofs = 0.;
  };

  /// y = a x + b y with @p size numbers on this rank, on all threads.
  std::function<void()>
  make_stream(std::size_t size);

  /// Upwind DG advection with a constant velocity on the uncut unit square, by
  /// deal.II's MatrixFree with FE_DGQ of degree 1 or 3. It leaves out the mass
  /// matrix, the inflow data and the update, which favours it.
  Work
  make_matrix_free(unsigned int degree, unsigned int n_cells);
} // namespace cutwind::benchmarks

#endif
