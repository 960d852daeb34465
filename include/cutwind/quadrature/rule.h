#ifndef CUTWIND_QUADRATURE_RULE_H
#define CUTWIND_QUADRATURE_RULE_H


#include <cutwind/quadrature/points.h>

#include <numeric>
#include <vector>

namespace cutwind
{
  /// A quadrature rule on a part of a cell, with points measured from the
  /// cell's origin and weights in physical units.
  template <int dim>
  struct Rule
  {
    std::vector<Point<dim>> points;
    std::vector<double>     weights;

    std::size_t
    size() const
    {
      return weights.size();
    }

    double
    measure() const
    {
      return std::accumulate(weights.begin(), weights.end(), 0.);
    }

    Point<dim>
    centroid() const
    {
      const double total = measure();
      Point<dim>   result;
      for (std::size_t q = 0; q < size(); ++q)
        result += weights[q] / total * points[q];
      return result;
    }
  };

  /// A rule on a part of an element's boundary, with the outer normal at each
  /// point.
  template <int dim>
  struct FaceRule : Rule<dim>
  {
    std::vector<Tensor<1, dim>> normals;
  };

  /// The Gauss rule with @p n points on [0, 1].
  const Rule<1> &
  unit_gauss_rule(unsigned int n);

  /// The Gauss rule with @p n points along each axis of a cell of this size.
  template <int dim>
  Rule<dim>
  gauss_rule(unsigned int n, const Tensor<1, dim> &size);

  /// The same on one of its faces. The lower tangential axis runs fastest.
  template <int dim>
  Rule<dim>
  face_gauss_rule(unsigned int          n,
                  const Tensor<1, dim> &size,
                  unsigned int          face);

  /// The vertices of a cell of this size that is divided @p n times along each
  /// axis, x running fastest.
  template <int dim>
  std::vector<Point<dim>>
  lattice_points(unsigned int n, const Tensor<1, dim> &size);

  /// At most @p n of the points, spread over the list.
  template <int dim>
  std::vector<Point<dim>>
  thinned(const std::vector<Point<dim>> &points, std::size_t n);
} // namespace cutwind

#endif
