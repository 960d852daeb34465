#include <cutwind/geometry/root.h>
#include <cutwind/geometry/true_face.h>

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// The level set on the points start + s edge, for s from 0 to 1.
    template <int dim>
    struct Line
    {
      double
      operator()(const double s) const
      {
        Point<dim> point = start + s * edge;
        return level_set.value(&point[0]);
      }

      /// The interval of s in which it is negative.
      std::pair<double, double>
      inside() const
      {
        const double first = (*this)(0.);
        const double last  = (*this)(1.);
        if ((first < 0.) == (last < 0.))
          return {0., first < 0. ? 1. : 0.};
        const double root = find_root(*this, 0., 1., first, last);
        return first < 0. ? std::pair(0., root) : std::pair(root, 1.);
      }

      void
      append_to(Rule<dim> &rule, const double weight) const
      {
        const auto [begin, end] = inside();
        for (unsigned int q = 0; begin < end && q < gauss().size(); ++q)
          {
            const double s = begin + (end - begin) * gauss().point(q)[0];
            rule.points.push_back(start + s * edge);
            rule.weights.push_back(weight * (end - begin) * edge.norm() *
                                   gauss().weight(q));
          }
      }

      static const dealii::QGauss<1> &
      gauss()
      {
        static const dealii::QGauss<1> rule(dim == 3 ? 5 : 8);
        return rule;
      }

      const Expression &level_set;
      Point<dim>        start;
      Tensor<1, dim>    edge;
    };
  } // namespace

  template <int dim>
  Rule<dim>
  true_face_rule(const Expression     &level_set,
                 const Point<dim>     &corner,
                 const Tensor<1, dim> &size,
                 const unsigned int    axis)
  {
    const auto edge = [&](const unsigned int turns) {
      Tensor<1, dim>     result;
      const unsigned int d = (axis + turns) % dim;
      result[d]            = size[d];
      return result;
    };
    const auto line = [&](const Point<dim>     &start,
                          const Tensor<1, dim> &along) {
      return Line<dim>{level_set, start, along};
    };

    Rule<dim> rule;
    if constexpr (dim == 2)
      line(corner, edge(1)).append_to(rule, 1.);
    if constexpr (dim == 3)
      {
        // The lines run the way in which the level set changes most.
        const auto change = [&](const Tensor<1, dim> &along,
                                const Tensor<1, dim> &other) {
          const Line<dim> middle = line(corner + other / 2., along);
          return std::abs(middle(1.) - middle(0.));
        };
        Tensor<1, dim> inner = edge(1);
        Tensor<1, dim> outer = edge(2);
        if (change(inner, outer) < change(outer, inner))
          std::swap(inner, outer);

        // Their integrals have kinks where the boundary leaves the face.
        const auto [a, b]            = line(corner, outer).inside();
        const auto [c, d]            = line(corner + inner, outer).inside();
        std::array<double, 6> breaks = {{0., a, b, c, d, 1.}};
        std::sort(breaks.begin(), breaks.end());

        const dealii::QGauss<1> &gauss = Line<dim>::gauss();
        for (std::size_t i = 0; i + 1 < breaks.size(); ++i)
          if (const double length = breaks[i + 1] - breaks[i]; length > 0.)
            for (unsigned int q = 0; q < gauss.size(); ++q)
              line(corner + (breaks[i] + length * gauss.point(q)[0]) * outer,
                   inner)
                .append_to(rule, length * outer.norm() * gauss.weight(q));
      }
    return rule;
  }

  template Rule<1>
  true_face_rule(const Expression &,
                 const Point<1> &,
                 const Tensor<1, 1> &,
                 unsigned int);
  template Rule<2>
  true_face_rule(const Expression &,
                 const Point<2> &,
                 const Tensor<1, 2> &,
                 unsigned int);
  template Rule<3>
  true_face_rule(const Expression &,
                 const Point<3> &,
                 const Tensor<1, 3> &,
                 unsigned int);
} // namespace cutwind
