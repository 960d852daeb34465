#include <cutwind/base/targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/laws/kernels/whole_cells-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::kernels
{
  HWY_EXPORT(evaluate_pack_vectorized);
  HWY_EXPORT(integrate_pack_vectorized);

  void
  evaluate_pack(const WholeCell     &cell,
                const double        *coefficients,
                const double *const *neighbors,
                double              *states)
  {
    HWY_DYNAMIC_DISPATCH(evaluate_pack_vectorized)
    (cell, coefficients, neighbors, states);
  }

  void
  integrate_pack(const WholeCell &cell, const double *fluxes, double *rate)
  {
    HWY_DYNAMIC_DISPATCH(integrate_pack_vectorized)(cell, fluxes, rate);
  }
} // namespace cutwind::kernels
