#include <cutwind/base/targets.h>

#define CUTWIND_KERNEL_DIMENSION 1

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/transport/kernels/advection-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE
