#include <cutwind/base/targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/operator/kernels/dense_rows-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::kernels
{
  HWY_EXPORT(multiply_rows_vectorized);
  HWY_EXPORT(weigh_points_vectorized);

  void
  multiply_rows(const DenseRows &rows,
                const double    *cells,
                const double    *loads,
                double          *result)
  {
    HWY_DYNAMIC_DISPATCH(multiply_rows_vectorized)(rows, cells, loads, result);
  }

  void
  weigh_points(const PointWeights &weights, const double *data, double *values)
  {
    HWY_DYNAMIC_DISPATCH(weigh_points_vectorized)(weights, data, values);
  }
} // namespace cutwind::kernels
