#ifndef CUTWIND_BASE_TARGETS_H
#define CUTWIND_BASE_TARGETS_H

// Include this before any header of Highway. On x86 it leaves AVX-512, AVX2
// and the baseline; each further set would add a third to the compile time.
// Vectors of unknown size cannot be kept in arrays.
#define HWY_DISABLED_TARGETS                                               \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)

#endif
