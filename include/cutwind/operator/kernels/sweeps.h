#ifndef CUTWIND_OPERATOR_KERNELS_SWEEPS_H
#define CUTWIND_OPERATOR_KERNELS_SWEEPS_H

#include <cutwind/base/pack.h>

#include <cstdint>
#include <limits>
#include <vector>

/// Vectorized passes over the regular lanes of a range of packs, for the
/// statistics and the limiters. They leave all other lanes as they are.
namespace cutwind::kernels
{
  struct PackRange
  {
    unsigned int  dimension;
    unsigned int  degree;
    const Pack   *packs;
    std::uint32_t begin;
    std::uint32_t end;

    /// Only sum_up() takes more than one, and reads the first.
    unsigned int n_components = 1;
  };

  /// A value that is not finite makes `squares` not finite.
  struct Sums
  {
    double means          = 0.;
    double absolute_means = 0.;
    double squares        = 0.;
    double smallest_mean  = std::numeric_limits<double>::infinity();
    double largest_mean   = -std::numeric_limits<double>::infinity();
  };

  /// `squares` runs over all coefficients.
  Sums
  sum_up(const PackRange &range, const double *solution);

  /// Appends the slots whose mean is outside [lower, upper].
  void
  find_means_outside(const PackRange   &range,
                     double             lower,
                     double             upper,
                     const double      *solution,
                     std::vector<Slot> &slots);

  /// Scales each polynomial toward its mean until it is within [lower, upper]
  /// at all points, where mode i has the value shape_values[q * n_modes + i].
  /// A cell whose mean is outside becomes constant.
  void
  scale_into_bounds(const PackRange           &range,
                    double                     lower,
                    double                     upper,
                    const std::vector<double> &shape_values,
                    double                    *solution);

  /// Degree 1: scales each gradient until the values at the centres of the
  /// face neighbours are within the range of the own and the neighbours' means.
  /// It acts on `masks[pack]`, regular lanes with no face on the box, and it
  /// writes no mean.
  void
  limit_gradients(const PackRange &range,
                  const LaneMask  *masks,
                  double          *solution);
} // namespace cutwind::kernels

#endif
