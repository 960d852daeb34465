#include <cutwind/base/targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/operator/kernels/stencil-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::kernels
{
  HWY_EXPORT(apply_stencil_vectorized);

  void
  apply_stencil(const Stencil   &stencil,
                const TaskRange &range,
                const Update    &update)
  {
    HWY_DYNAMIC_DISPATCH(apply_stencil_vectorized)(stencil, range, update);
  }
} // namespace cutwind::kernels
