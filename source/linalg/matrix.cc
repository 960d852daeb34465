#include <cutwind/linalg/matrix.h>

#include <deal.II/lac/full_matrix.h>

#include <algorithm>

namespace cutwind
{
  Matrix &
  Matrix::operator*=(const double factor)
  {
    for (double &entry : *this)
      entry *= factor;
    return *this;
  }

  void
  Matrix::diagadd(const double value)
  {
    for (std::size_t i = 0; i < m(); ++i)
      (*this)(i, i) += value;
  }

  void
  Matrix::add(const Matrix     &part,
              const double      factor,
              const std::size_t first_row,
              const std::size_t first_column)
  {
    for (std::size_t i = 0; i < std::min(part.m(), m() - first_row); ++i)
      for (std::size_t j = 0; j < std::min(part.n(), n() - first_column); ++j)
        (*this)(first_row + i, first_column + j) += factor * part(i, j);
  }

  void
  Matrix::gauss_jordan()
  {
    dealii::FullMatrix<double> inverse(m(), n(), begin());
    inverse.gauss_jordan();
    std::copy_n(&inverse(0, 0), n_elements(), begin());
  }

  double
  Matrix::linfty_norm() const
  {
    return dealii::FullMatrix<double>(m(), n(), begin()).linfty_norm();
  }
} // namespace cutwind
