#ifndef CUTWIND_SPACE_DENSE_H
#define CUTWIND_SPACE_DENSE_H

#include <cutwind/space/matrix.h>

#include <vector>

namespace cutwind
{
  /// A B
  Matrix
  multiply(const Matrix &a, const Matrix &b);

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

  /// sum += factor A
  void
  accumulate(Matrix &sum, double factor, const Matrix &a);

  /// The matrix must be symmetric.
  double
  largest_eigenvalue(const Matrix &a);

  /// The largest x^T A x / x^T B x, where B is positive definite.
  double
  largest_eigenvalue(const Matrix &a, const Matrix &b);
} // namespace cutwind

#endif
