#include <cutwind/base/vectorized.h>

#include <cutwind/linalg/dense.h>

#include <deal.II/lac/lapack_templates.h>

#include <algorithm>
#include <array>

// The results and the thread safety of BLAS vary with the installed library,
// and its overhead is large at these sizes.
namespace cutwind
{
  namespace
  {
    /// The left factor of a product: entry (i, k) is `first[i * row_step + k *
    /// column_step]`, times `weights[k]` if there are any.
    struct Left
    {
      const double *first;
      std::size_t   row_step;
      std::size_t   column_step;
      const double *weights;
    };

    /// Adds a tile of a product to @p c: @p height rows, each of @p count
    /// vectors of this @p width. The rows of b and c have the length @p n.
    /// Fixed sizes keep the sums in registers.
    template <std::size_t height, std::size_t count, std::size_t width>
    void
    add_tile(double           *c,
             const double      factor,
             const Left       &a,
             const double     *b,
             const std::size_t l,
             const std::size_t n)
    {
      // NOLINTNEXTLINE(modernize-avoid-c-arrays): a template drops attributes.
      typename Numbers<width>::Vector sums[height * count] = {};
      for (std::size_t k = 0; k < l; ++k)
        {
          const double weight = a.weights != nullptr ? a.weights[k] : 1.;
#pragma GCC unroll 8
          for (std::size_t s = 0; s < height * count; ++s)
            sums[s] +=
              a.first[s / count * a.row_step + k * a.column_step] *
              (weight * Numbers<width>::at(b + k * n + s % count * width));
        }
#pragma GCC unroll 8
      for (std::size_t s = 0; s < height * count; ++s)
        Numbers<width>::at(c + s / count * n + s % count * width) +=
          factor * sums[s];
    }

    /// The same for @p height whole rows.
    template <std::size_t height>
    void
    add_rows(double           *c,
             const double      factor,
             const Left       &a,
             const double     *b,
             const std::size_t l,
             const std::size_t n)
    {
      std::size_t j = 0;
      for (; j + 8 <= n; j += 8)
        add_tile<height, 2, 4>(c + j, factor, a, b + j, l, n);
      for (; j + 4 <= n; j += 4)
        add_tile<height, 1, 4>(c + j, factor, a, b + j, l, n);
      for (; j + 2 <= n; j += 2)
        add_tile<height, 1, 2>(c + j, factor, a, b + j, l, n);
      if (j < n)
        add_tile<height, 1, 1>(c + j, factor, a, b + j, l, n);
    }

    CUTWIND_VECTORIZED void
    add_all_rows(double           *c,
                 const double      factor,
                 Left              a,
                 const double     *b,
                 const std::size_t m,
                 const std::size_t l,
                 const std::size_t n)
    {
      std::size_t i = 0;
      for (; i + 4 <= m; i += 4, a.first += 4 * a.row_step)
        add_rows<4>(c + i * n, factor, a, b, l, n);
      for (; i + 2 <= m; i += 2, a.first += 2 * a.row_step)
        add_rows<2>(c + i * n, factor, a, b, l, n);
      if (i < m)
        add_rows<1>(c + i * n, factor, a, b, l, n);
    }

    /// A^T diag(weights) B, where no weights stand for ones.
    Matrix
    weighted_product(const Matrix &a, const double *weights, const Matrix &b)
    {
      if (a.empty() || b.empty())
        return {};
      AssertDimension(a.m(), b.m());
      Matrix result(a.n(), b.n());
      add_all_rows(result.begin(),
                   1.,
                   {a.begin(), 1, a.n(), weights},
                   b.begin(),
                   a.n(),
                   a.m(),
                   b.n());
      return result;
    }
  } // namespace

  void
  add_product(double           *c,
              const double      factor,
              const double     *a,
              const double     *b,
              const std::size_t m,
              const std::size_t l,
              const std::size_t n)
  {
    add_all_rows(c, factor, {a, l, 1, nullptr}, b, m, l, n);
  }

  Matrix
  multiply(const Matrix &a, const Matrix &b)
  {
    if (a.empty() || b.empty())
      return {};
    AssertDimension(a.n(), b.m());
    Matrix result(a.m(), b.n());
    add_product(result.begin(), 1., a.begin(), b.begin(), a.m(), a.n(), b.n());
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
    add_multiple(&sum(0, 0), factor, &a(0, 0), a.m() * a.n());
  }

  double
  quadratic_form(const Matrix     &a,
                 const Matrix     &columns,
                 const std::size_t first_column)
  {
    const Matrix products = multiply(a, columns);
    double       sum      = 0.;
    for (std::size_t i = 0; i < products.m(); ++i)
      for (std::size_t j = first_column; j < products.n(); ++j)
        sum += columns(i, j) * products(i, j);
    return sum;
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
            add_multiple(&right(i, 0), factor, &right(k, 0), n);
            add_multiple(&left(i, 0), factor, &left(k, 0), n);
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
