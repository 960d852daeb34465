#include <cutwind/space/dense.h>

#include <deal.II/lac/lapack_templates.h>

#include <algorithm>
#include <array>

namespace cutwind
{
  namespace
  {
    // The results and the thread safety of BLAS vary with the installed
    // library, and its overhead is large at these sizes.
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

    /// c_ij += sum_k a[i * a_i + k * a_k] weights_k b_kj, for @p width columns
    /// of b and c, whose rows have the length @p n. A fixed width keeps the
    /// sums in registers.
    template <std::size_t width>
    void
    add_columns(const std::size_t m,
                const std::size_t l,
                const std::size_t n,
                const double     *a,
                const std::size_t a_i,
                const std::size_t a_k,
                const double     *weights,
                const double     *b,
                double           *c)
    {
      for (std::size_t i = 0; i < m; ++i)
        {
          std::array<double, width> sums = {};
          for (std::size_t k = 0; k < l; ++k)
            {
              const double factor =
                a[i * a_i + k * a_k] * (weights != nullptr ? weights[k] : 1.);
#pragma GCC unroll 10
              for (std::size_t j = 0; j < width; ++j)
                sums[j] += factor * b[k * n + j];
            }
          for (std::size_t j = 0; j < width; ++j)
            c[i * n + j] += sums[j];
        }
    }

    /// The same for all columns. The widths suit the usual numbers of modes.
    void
    add_product(const std::size_t m,
                const std::size_t l,
                const std::size_t n,
                const double     *a,
                const std::size_t a_i,
                const std::size_t a_k,
                const double     *weights,
                const double     *b,
                double           *c)
    {
      std::size_t j = 0;
      for (; j + 10 <= n; j += 10)
        add_columns<10>(m, l, n, a, a_i, a_k, weights, b + j, c + j);
      for (; j + 4 <= n; j += 4)
        add_columns<4>(m, l, n, a, a_i, a_k, weights, b + j, c + j);
      for (; j + 2 <= n; j += 2)
        add_columns<2>(m, l, n, a, a_i, a_k, weights, b + j, c + j);
      if (j < n)
        add_columns<1>(m, l, n, a, a_i, a_k, weights, b + j, c + j);
    }

    /// A^T diag(weights) B, where no weights stand for ones.
    Matrix
    weighted_product(const Matrix &a, const double *weights, const Matrix &b)
    {
      if (a.empty() || b.empty())
        return Matrix();
      AssertDimension(a.m(), b.m());
      Matrix result(a.n(), b.n());
      add_product(a.n(),
                  a.m(),
                  b.n(),
                  a.begin(),
                  1,
                  a.n(),
                  weights,
                  b.begin(),
                  result.begin());
      return result;
    }
  } // namespace

  Matrix
  multiply(const Matrix &a, const Matrix &b)
  {
    if (a.empty() || b.empty())
      return Matrix();
    AssertDimension(a.n(), b.m());
    Matrix result(a.m(), b.n());
    add_product(a.m(),
                a.n(),
                b.n(),
                &a(0, 0),
                a.n(),
                1,
                nullptr,
                &b(0, 0),
                &result(0, 0));
    return result;
  }

  Matrix
  multiply_transposed(const Matrix &a, const Matrix &b)
  {
    return weighted_product(a, nullptr, b);
  }

  Matrix
  integrate(const Matrix              &a,
            const std::vector<double> &weights,
            const Matrix              &b)
  {
    return std::all_of(weights.begin(),
                       weights.end(),
                       [](const double w) { return w == 0.; }) ?
             Matrix() :
             weighted_product(a, weights.data(), b);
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
    Matrix result(a.n(), a.m());
    for (std::size_t i = 0; i < a.m(); ++i)
      for (std::size_t j = 0; j < a.n(); ++j)
        result(j, i) = a(i, j);
    return result;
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

  double
  largest_eigenvalue(const Matrix &a, const Matrix &b)
  {
    if (a.empty())
      return 0.;

    // Gaussian elimination on B, done to the rows and columns of both, makes it
    // the identity.
    Matrix            left  = a;
    Matrix            right = b;
    const std::size_t n     = a.m();
    for (std::size_t k = 0; k < n; ++k)
      {
        const double pivot = std::max(right(k, k), 1e-14 * b(k, k));
        for (std::size_t i = k + 1; i < n; ++i)
          {
            const double factor = -right(i, k) / pivot;
            add_row(&right(i, 0), factor, &right(k, 0), n);
            add_row(&left(i, 0), factor, &left(k, 0), n);
            for (std::size_t j = 0; j < n; ++j)
              left(j, i) += factor * left(j, k);
          }
        for (std::size_t j = 0; j < n; ++j)
          left(k, j) /= std::sqrt(pivot);
        for (std::size_t j = 0; j < n; ++j)
          left(j, k) /= std::sqrt(pivot);
      }
    return largest_eigenvalue(left);
  }
} // namespace cutwind
