#include <cutwind/quadrature/rule.h>

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>

namespace cutwind
{
  const Rule<1> &
  unit_gauss_rule(const unsigned int n)
  {
    static const auto rules = []() {
      std::vector<Rule<1>> result;
      for (unsigned int i = 1; i <= 12; ++i)
        {
          const dealii::QGauss<1> gauss(i);
          result.push_back({gauss.get_points(), gauss.get_weights()});
        }
      return result;
    }();
    return rules.at(n - 1);
  }

  namespace
  {
    /// The tensor product of Gauss rules through @p corner, over all axes but
    /// one.
    template <int dim>
    Rule<dim>
    tensor_rule(const unsigned int    n,
                const Tensor<1, dim> &size,
                const Point<dim>     &corner,
                const unsigned int    skipped_axis)
    {
      const Rule<1>    &line = unit_gauss_rule(n);
      const std::size_t n_points =
        dealii::Utilities::fixed_power<dim>(n) / (skipped_axis < dim ? n : 1);
      Rule<dim> rule{std::vector(n_points, corner), std::vector(n_points, 1.)};
      std::size_t layer = 1;
      for (unsigned int d = 0; d < dim; ++d)
        if (d != skipped_axis)
          {
            // The first layer is the source of the others, so it comes last.
            for (unsigned int i = n; i-- > 0;)
              for (std::size_t q = 0; q < layer; ++q)
                {
                  Point<dim> &point = rule.points[i * layer + q];
                  point             = rule.points[q];
                  point[d]          = line.points[i][0] * size[d];
                  rule.weights[i * layer + q] =
                    rule.weights[q] * line.weights[i] * size[d];
                }
            layer *= n;
          }
      return rule;
    }
  } // namespace

  template <int dim>
  Rule<dim>
  gauss_rule(const unsigned int n, const Tensor<1, dim> &size)
  {
    return tensor_rule(n, size, Point<dim>(), dim);
  }

  template <int dim>
  Rule<dim>
  face_gauss_rule(const unsigned int    n,
                  const Tensor<1, dim> &size,
                  const unsigned int    face)
  {
    Point<dim> corner;
    corner[face / 2] = (face % 2) * size[face / 2];
    return tensor_rule(n, size, corner, face / 2);
  }

  template <int dim>
  std::vector<Point<dim>>
  lattice_points(const unsigned int n, const Tensor<1, dim> &size)
  {
    const Index<dim> extents = uniform_index<dim>(static_cast<int>(n) + 1);
    std::vector<Point<dim>> points(lattice_size<dim>(extents));
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        const Index<dim> index = unravel<dim>(i, extents);
        for (unsigned int d = 0; d < dim; ++d)
          points[i][d] = static_cast<double>(index[d]) / n * size[d];
      }
    return points;
  }

  template <int dim>
  std::vector<Point<dim>>
  thinned(const std::vector<Point<dim>> &points, const std::size_t n)
  {
    if (points.size() <= n)
      return points;

    // Steps of the golden ratio do not lock onto a tensor product's rows.
    std::vector<Point<dim>> result;
    for (std::size_t i = 0; i < n; ++i)
      {
        const double share =
          std::fmod(0.6180339887498949 * static_cast<double>(i), 1.);
        result.push_back(points[static_cast<std::size_t>(
          share * static_cast<double>(points.size()))]);
      }
    return result;
  }

  CUTWIND_INSTANTIATE_FUNCTION(gauss_rule);
  CUTWIND_INSTANTIATE_FUNCTION(face_gauss_rule);
  CUTWIND_INSTANTIATE_FUNCTION(lattice_points);
  CUTWIND_INSTANTIATE_FUNCTION(thinned);
} // namespace cutwind
