#include <cutwind/expression/array_kernels.h>

#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/expression/array_kernels-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::expression
{
  HWY_EXPORT(run_vectorized);
  HWY_EXPORT(copy_finite_vectorized);

  void
  run(const std::vector<Instruction> &instructions,
      const Memory                   &memory,
      const std::size_t               n)
  {
    HWY_DYNAMIC_DISPATCH(run_vectorized)(instructions, memory, n);
  }

  bool
  copy_finite(const double *source, const std::size_t n, double *destination)
  {
    return HWY_DYNAMIC_DISPATCH(copy_finite_vectorized)(source, n, destination);
  }
} // namespace cutwind::expression
