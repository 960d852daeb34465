#include <cutwind/space/dense.h>

#include <deal.II/lac/lapack_templates.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    // FullMatrix would call BLAS, whose result and thread safety vary with the
    // installed library, and whose overhead is large at these sizes.
    void
    add_row(double *__restrict__ sum,
            const double factor,
            const double *__restrict__ row,
            const std::size_t n)
    {
      if (factor != 0.)
        for (std::size_t j = 0; j < n; ++j)
          sum[j] += factor * row[j];
    }
  } // namespace

  Matrix
  multiply(const Matrix &a, const Matrix &b)
  {
    if (a.empty() || b.empty())
      return Matrix();
    AssertDimension(a.n(), b.m());
    Matrix result(a.m(), b.n());
    for (std::size_t i = 0; i < a.m(); ++i)
      for (std::size_t k = 0; k < a.n(); ++k)
        add_row(&result(i, 0), a(i, k), &b(k, 0), b.n());
    return result;
  }

  Matrix
  multiply_transposed(const Matrix &a, const Matrix &b)
  {
    return integrate(a, std::vector<double>(a.m(), 1.), b);
  }

  Matrix
  integrate(const Matrix              &a,
            const std::vector<double> &weights,
            const Matrix              &b)
  {
    if (a.empty() || b.empty() ||
        std::all_of(weights.begin(), weights.end(), [](const double w) {
          return w == 0.;
        }))
      return Matrix();
    AssertDimension(a.m(), b.m());
    Matrix result(a.n(), b.n());
    for (std::size_t q = 0; q < a.m(); ++q)
      for (std::size_t i = 0; i < a.n(); ++i)
        add_row(&result(i, 0), a(q, i) * weights[q], &b(q, 0), b.n());
    return result;
  }

  Matrix
  weighted_transpose(const Matrix &a, const std::vector<double> &weights)
  {
    Matrix result(a.n(), a.m());
    for (std::size_t q = 0; q < a.m(); ++q)
      for (std::size_t i = 0; i < a.n(); ++i)
        result(i, q) = a(q, i) * weights[q];
    return result;
  }

  Matrix
  transposed(const Matrix &a)
  {
    return weighted_transpose(a, std::vector<double>(a.m(), 1.));
  }

  Matrix
  first_row(const Matrix &a)
  {
    return a.empty() ? Matrix() : Matrix(1, a.n(), &a(0, 0));
  }

  void
  accumulate(Matrix &sum, const double factor, const Matrix &a)
  {
    if (a.empty() || factor == 0.)
      return;
    if (sum.empty())
      sum.reinit(a.m(), a.n());
    AssertDimension(sum.m(), a.m());
    AssertDimension(sum.n(), a.n());
    add_row(&sum(0, 0), factor, &a(0, 0), a.m() * a.n());
  }

  double
  largest_eigenvalue(const Matrix &a)
  {
    if (a.empty())
      return 0.;

    const auto n = static_cast<dealii::types::blas_int>(a.m());
    const dealii::types::blas_int work_size = 4 * n;
    Matrix                        copy      = a;
    std::vector<double>           eigenvalues(n);
    std::vector<double>           work(work_size);
    dealii::types::blas_int       info = 0;
    dealii::syev("N",
                 "U",
                 &n,
                 &copy(0, 0),
                 &n,
                 eigenvalues.data(),
                 work.data(),
                 &work_size,
                 &info);
    AssertThrow(info == 0,
                dealii::ExcMessage("LAPACK's syev did not converge."));
    return eigenvalues.back();
  }
} // namespace cutwind
