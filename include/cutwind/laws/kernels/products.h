#ifndef CUTWIND_LAWS_KERNELS_PRODUCTS_H
#define CUTWIND_LAWS_KERNELS_PRODUCTS_H

#include <cutwind/base/pack.h>

#include <cstddef>

/// The linear algebra of a conservation law's stage. A *row* is the eight
/// numbers that a block of points, or a pack of cells, has for one value. All
/// arrays of rows are aligned to 64 bytes.
namespace cutwind::kernels
{
  /// An array of rows with two indices, and their strides in rows.
  template <typename Number>
  struct Rows
  {
    Number     *first;
    std::size_t outer;
    std::size_t inner;
  };

  /// result(i, j) = sum_k matrix[i][k] rows(k, j), for i < m, k < l and j < n.
  void
  multiply_rows(const double             *matrix,
                std::size_t               m,
                std::size_t               l,
                std::size_t               n,
                const Rows<const double> &rows,
                const Rows<double>       &result);

  /// sums[j][i] = sum over all points of weight a_i b_j, for arrays [block][m]
  /// and [block][n] of rows. The weights, a row for each block, may be null.
  void
  integrate_rows(std::size_t   n_blocks,
                 const double *weights,
                 const double *a,
                 std::size_t   m,
                 const double *b,
                 std::size_t   n,
                 double       *sums);

  /// The @p n rows of the cells beside those of a pack along x, on the lower or
  /// upper @p side.
  void
  shift_rows(unsigned int  side,
             const double *own,
             const double *across,
             std::size_t   n,
             double       *result);

  /// result = sum_t weights[t] terms[t], for @p n rows and the lanes of @p
  /// mask. A term may be the result.
  void
  combine_rows(std::size_t          n_terms,
               const double        *weights,
               const double *const *terms,
               std::size_t          n,
               LaneMask             mask,
               double              *result);

  /// sum = sum over the blocks of weight max_c |inner_c - outer_c| / scale_c,
  /// for states of @p n_values rows.
  void
  sum_jumps(std::size_t   n_blocks,
            const double *weights,
            const double *inner,
            const double *outer,
            unsigned int  n_values,
            unsigned int  n_components,
            const double *inverse_scales,
            double       *sum);

  /// Multiplies all modes but the mean of a pack by one row of factors.
  void
  scale_modes(const double *factors,
              unsigned int  n_components,
              unsigned int  n_modes,
              double       *pack);
} // namespace cutwind::kernels

#endif
