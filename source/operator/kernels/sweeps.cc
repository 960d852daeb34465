#include <cutwind/base/targets.h>
#include <cutwind/operator/kernels/denormals.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/operator/kernels/sweeps-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::kernels
{
  HWY_EXPORT(sum_up_vectorized);
  HWY_EXPORT(find_means_outside_vectorized);
  HWY_EXPORT(scale_into_bounds_vectorized);
  HWY_EXPORT(limit_gradients_vectorized);

  Sums
  sum_up(const PackRange &range, const double *solution)
  {
    const FlushDenormals flush;
    return HWY_DYNAMIC_DISPATCH(sum_up_vectorized)(range, solution);
  }

  void
  find_means_outside(const PackRange   &range,
                     const double       lower,
                     const double       upper,
                     const double      *solution,
                     std::vector<Slot> &slots)
  {
    HWY_DYNAMIC_DISPATCH(find_means_outside_vectorized)
    (range, lower, upper, solution, slots);
  }

  void
  scale_into_bounds(const PackRange           &range,
                    const double               lower,
                    const double               upper,
                    const std::vector<double> &shape_values,
                    double                    *solution)
  {
    const FlushDenormals flush;
    HWY_DYNAMIC_DISPATCH(scale_into_bounds_vectorized)
    (range, lower, upper, shape_values, solution);
  }

  void
  limit_gradients(const PackRange &range,
                  const LaneMask  *masks,
                  double          *solution)
  {
    const FlushDenormals flush;
    HWY_DYNAMIC_DISPATCH(limit_gradients_vectorized)(range, masks, solution);
  }
} // namespace cutwind::kernels
