#ifndef CUTWIND_QUADRATURE_POINTS_H
#define CUTWIND_QUADRATURE_POINTS_H

#include <cutwind/base/dimensions.h>
#include <cutwind/base/text.h>
#include <cutwind/base/types.h>

#include <deal.II/base/point.h>

#include <array>
#include <cstdint>

namespace cutwind
{
  using dealii::Point;
  using dealii::Tensor;

  /// The position of a cell or a brick in a lattice.
  template <int dim>
  using Index = std::array<int, dim>;

  /// The @p n -th index of a lattice with x running fastest.
  template <int dim>
  Index<dim>
  unravel(std::uint64_t n, const Index<dim> &extents)
  {
    Index<dim> index;
    for (unsigned int d = 0; d < dim; ++d)
      {
        index[d] = static_cast<int>(n % extents[d]);
        n /= extents[d];
      }
    return index;
  }

  template <int dim>
  std::uint64_t
  ravel(const Index<dim> &index, const Index<dim> &extents)
  {
    std::uint64_t n = 0;
    for (int d = dim - 1; d >= 0; --d)
      n = n * extents[d] + index[d];
    return n;
  }

  template <int dim>
  Index<dim>
  uniform_index(const int value)
  {
    Index<dim> index;
    index.fill(value);
    return index;
  }

  template <int dim>
  std::uint64_t
  lattice_size(const Index<dim> &extents)
  {
    std::uint64_t n = 1;
    for (const int extent : extents)
      n *= extent;
    return n;
  }

  /// The componentwise product, which takes the unit cell to a cell of this
  /// size.
  template <int dim>
  Point<dim>
  scaled(const Point<dim> &point, const Tensor<1, dim> &size)
  {
    return Point<dim>(dealii::schur_product(Tensor<1, dim>(point), size));
  }

  template <int dim>
  double
  product(const Tensor<1, dim> &size)
  {
    double result = 1.;
    for (unsigned int d = 0; d < dim; ++d)
      result *= size[d];
    return result;
  }

  /// The outer normal of face 2 d + side.
  template <int dim>
  Tensor<1, dim>
  face_normal(const unsigned int face)
  {
    Tensor<1, dim> normal;
    normal[face / 2] = face % 2 == 0 ? -1. : 1.;
    return normal;
  }

  template <int dim>
  Coordinates
  to_coordinates(const Point<dim> &point)
  {
    Coordinates result = {};
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = point[d];
    return result;
  }

  template <int dim>
  Point<dim>
  to_point(const Coordinates &coordinates)
  {
    Point<dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = coordinates[d];
    return result;
  }

  /// A point for a message, such as "(0.5, 0.25)".
  template <int dim>
  std::string
  to_string(const Point<dim> &point)
  {
    std::string text;
    for (unsigned int d = 0; d < dim; ++d)
      text += concatenate(d == 0 ? "(" : ", ", point[d]);
    return text + ")";
  }
} // namespace cutwind

#endif
