#ifndef CUTWIND_LINALG_MATRIX_H
#define CUTWIND_LINALG_MATRIX_H

#include <deal.II/base/exceptions.h>

#include <algorithm>
#include <array>
#include <vector>

namespace cutwind
{
  /// A small dense matrix of one element or patch, stored row by row. An empty
  /// one stands for zero.
  ///
  /// Its members are named as those of dealii::FullMatrix. Set-up makes
  /// hundreds for each cut cell, and that class would spend a third of the time
  /// allocating them.
  class Matrix
  {
  public:
    Matrix() = default;

    /// Zeros, or a copy of the @p entries.
    explicit Matrix(const std::size_t n)
      : Matrix(n, n)
    {}

    Matrix(const std::size_t m, const std::size_t n)
      : n_rows(m)
      , n_columns(n)
      , large(m * n > small.size() ? m * n : 0)
    {}

    Matrix(const std::size_t m, const std::size_t n, const double *entries)
      : Matrix(m, n)
    {
      std::copy_n(entries, m * n, begin());
    }

    static Matrix
    identity(const std::size_t n)
    {
      Matrix result(n);
      result.diagadd(1.);
      return result;
    }

    void
    reinit(const std::size_t m, const std::size_t n)
    {
      *this = Matrix(m, n);
    }

    std::size_t
    m() const
    {
      return n_rows;
    }

    std::size_t
    n() const
    {
      return n_columns;
    }

    std::size_t
    n_elements() const
    {
      return m() * n();
    }

    bool
    empty() const
    {
      return n_elements() == 0;
    }

    const double *
    begin() const
    {
      return large.empty() ? small.data() : large.data();
    }

    double *
    begin()
    {
      return large.empty() ? small.data() : large.data();
    }

    double *
    end()
    {
      return begin() + n_elements();
    }

    const double &
    operator()(const std::size_t i, const std::size_t j) const
    {
      AssertIndexRange(i, m());
      AssertIndexRange(j, n());
      return begin()[i * n_columns + j];
    }

    double &
    operator()(const std::size_t i, const std::size_t j)
    {
      return const_cast<double &>(static_cast<const Matrix &>(*this)(i, j));
    }

    Matrix &
    operator*=(double factor);

    void
    diagadd(double value);

    /// Adds as much of @p factor times @p part as fits, from this row and
    /// column on.
    void
    add(const Matrix &part,
        double        factor,
        std::size_t   first_row    = 0,
        std::size_t   first_column = 0);

    /// Replaces the matrix by its inverse.
    void
    gauss_jordan();

    /// The largest sum of the magnitudes in a row.
    double
    linfty_norm() const;

  private:
    unsigned int n_rows    = 0;
    unsigned int n_columns = 0;

    /// The entries are in the first if they fit, as at degree 1.
    std::array<double, 16> small = {};
    std::vector<double>    large;
  };
} // namespace cutwind

#endif
