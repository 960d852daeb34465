#include <cutwind/base/targets.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cutwind/laws/kernels/products-inl.h"
#include <hwy/foreach_target.h>

// The loop above leaves out the baseline instruction set.
#include HWY_TARGET_INCLUDE

namespace cutwind::kernels
{
  HWY_EXPORT(multiply_rows_vectorized);
  HWY_EXPORT(integrate_rows_vectorized);
  HWY_EXPORT(shift_rows_vectorized);
  HWY_EXPORT(combine_rows_vectorized);
  HWY_EXPORT(sum_jumps_vectorized);
  HWY_EXPORT(scale_modes_vectorized);

  void
  multiply_rows(const double             *matrix,
                const std::size_t         m,
                const std::size_t         l,
                const std::size_t         n,
                const Rows<const double> &rows,
                const Rows<double>       &result)
  {
    HWY_DYNAMIC_DISPATCH(multiply_rows_vectorized)
    (matrix, m, l, n, rows, result);
  }

  void
  integrate_rows(const std::size_t n_blocks,
                 const double     *weights,
                 const double     *a,
                 const std::size_t m,
                 const double     *b,
                 const std::size_t n,
                 double           *sums)
  {
    HWY_DYNAMIC_DISPATCH(integrate_rows_vectorized)
    (n_blocks, weights, a, m, b, n, sums);
  }

  void
  shift_rows(const unsigned int side,
             const double      *own,
             const double      *across,
             const std::size_t  n,
             double            *result)
  {
    HWY_DYNAMIC_DISPATCH(shift_rows_vectorized)(side, own, across, n, result);
  }

  void
  combine_rows(const std::size_t    n_terms,
               const double        *weights,
               const double *const *terms,
               const std::size_t    n,
               const LaneMask       mask,
               double              *result)
  {
    HWY_DYNAMIC_DISPATCH(combine_rows_vectorized)
    (n_terms, weights, terms, n, mask, result);
  }

  void
  sum_jumps(const std::size_t  n_blocks,
            const double      *weights,
            const double      *inner,
            const double      *outer,
            const unsigned int n_values,
            const unsigned int n_components,
            const double      *inverse_scales,
            double            *sum)
  {
    HWY_DYNAMIC_DISPATCH(sum_jumps_vectorized)
    (n_blocks,
     weights,
     inner,
     outer,
     n_values,
     n_components,
     inverse_scales,
     sum);
  }

  void
  scale_modes(const double      *factors,
              const unsigned int n_components,
              const unsigned int n_modes,
              double            *pack)
  {
    HWY_DYNAMIC_DISPATCH(scale_modes_vectorized)
    (factors, n_components, n_modes, pack);
  }
} // namespace cutwind::kernels
