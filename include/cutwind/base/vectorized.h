#ifndef CUTWIND_BASE_VECTORIZED_H
#define CUTWIND_BASE_VECTORIZED_H

#include <cstdlib>

/// Compiles a function, and all that it calls, for AVX2 too, which the loader
/// takes if the processor has it. That set has no fused multiply-add, so
/// set-up gives the same bits on all ranks, whatever their processors.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#  define CUTWIND_VECTORIZED \
    __attribute__((target_clones("avx2", "default"), flatten))
#else
#  define CUTWIND_VECTORIZED
#endif

namespace cutwind
{
  /// Arithmetic on @p width numbers at once, in the vectors of GCC and Clang.
  /// They may lie anywhere in an array.
  template <std::size_t width>
  struct Numbers
  {
    using Vector [[gnu::vector_size(width * sizeof(double)),
                   gnu::aligned(alignof(double)),
                   gnu::may_alias]] = double;

    static Vector &
    at(double *first)
    {
      return *reinterpret_cast<Vector *>(first);
    }

    static const Vector &
    at(const double *first)
    {
      return *reinterpret_cast<const Vector *>(first);
    }
  };

  /// sum += factor values, for arrays that do not overlap.
  inline void
  add_multiple(double           *sum,
               const double      factor,
               const double     *values,
               const std::size_t n)
  {
    std::size_t first = 0;
    for (; first + 4 <= n; first += 4)
      Numbers<4>::at(sum + first) += factor * Numbers<4>::at(values + first);
    for (; first < n; ++first)
      sum[first] += factor * values[first];
  }
} // namespace cutwind

#endif
