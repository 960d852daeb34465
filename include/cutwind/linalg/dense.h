#ifndef CUTWIND_LINALG_DENSE_H
#define CUTWIND_LINALG_DENSE_H

#include <cutwind/linalg/matrix.h>

#include <vector>

namespace cutwind
{
  /// A B
  Matrix
  multiply(const Matrix &a, const Matrix &b);

  /// C += factor A B, for arrays of m x n, m x l and l x n numbers that are
  /// stored row by row.
  void
  add_product(double       *c,
              double        factor,
              const double *a,
              const double *b,
              std::size_t   m,
              std::size_t   l,
              std::size_t   n);

  /// A^T B
  Matrix
  multiply_transposed(const Matrix &a, const Matrix &b);

  /// A^T diag(weights) B: the integrals of products of functions that are given
  /// at quadrature points, a row for each point. Empty if all weights are zero.
  Matrix
  integrate(const Matrix              &a,
            const std::vector<double> &weights,
            const Matrix              &b);

  /// A^T diag(weights)
  Matrix
  weighted_transpose(const Matrix &a, const std::vector<double> &weights);

  Matrix
  transposed(const Matrix &a);

  Matrix
  first_row(const Matrix &a);

  inline Matrix
  first_columns(const Matrix &a, const std::size_t n)
  {
    Matrix result(a.m(), n);
    result.add(a, 1.);
    return result;
  }

  /// sum += factor A
  void
  accumulate(Matrix &sum, double factor, const Matrix &a);

  /// The sum of x^T A x over the columns x of @p columns, from this one on.
  double
  quadratic_form(const Matrix &a,
                 const Matrix &columns,
                 std::size_t   first_column = 0);

  /// The matrix must be symmetric.
  double
  largest_eigenvalue(const Matrix &a);

  /// The largest x^T A x / x^T B x, where B is positive definite.
  double
  largest_eigenvalue(const Matrix &a, const Matrix &b);
} // namespace cutwind

#endif
