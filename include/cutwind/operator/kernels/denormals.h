#ifndef CUTWIND_OPERATOR_KERNELS_DENORMALS_H
#define CUTWIND_OPERATOR_KERNELS_DENORMALS_H

#ifdef __SSE2__
#  include <pmmintrin.h>
#endif

namespace cutwind::kernels
{
  /// While it lives, this thread treats numbers below 2e-308 as zero. They fill
  /// the region ahead of a front, and many processors are very slow on them.
  class FlushDenormals
  {
  public:
    FlushDenormals(const FlushDenormals &) = delete;

    FlushDenormals &
    operator=(const FlushDenormals &) = delete;

#ifdef __SSE2__
    FlushDenormals()
    {
      _mm_setcsr(saved | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    }

    ~FlushDenormals()
    {
      _mm_setcsr(saved);
    }

  private:
    const unsigned int saved = _mm_getcsr();
#else
    FlushDenormals() = default;
#endif
  };
} // namespace cutwind::kernels

#endif
