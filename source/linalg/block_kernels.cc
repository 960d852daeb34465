#include <cutwind/base/targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/linalg/block_kernels-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind
{
  HWY_EXPORT(add_block_products_vectorized);

  void
  add_block_products(const BlockRange  &range,
                     const unsigned int n_components,
                     const double      *input,
                     double            *sum)
  {
    HWY_DYNAMIC_DISPATCH(add_block_products_vectorized)
    (range, n_components, input, sum);
  }
} // namespace cutwind
