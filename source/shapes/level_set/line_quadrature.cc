#include <cutwind/shapes/level_set/line_quadrature.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  LineQuadrature<dim>::LineQuadrature(const Bernstein<dim> &level_set,
                                      const std::array<unsigned int, dim> &axes,
                                      const unsigned int n_points)
    : level_set(level_set)
    , axes(axes.begin(), axes.end())
    , gauss(unit_gauss_rule(n_points))
  {}

  template <int dim>
  typename LineQuadrature<dim>::Axes
  LineQuadrature<dim>::axes_without(const unsigned int axis) const
  {
    Axes rest;
    std::remove_copy(axes.begin(), axes.end(), std::back_inserter(rest), axis);
    return rest;
  }

  template <int dim>
  Rule<dim>
  LineQuadrature<dim>::extrude(Rule<dim>   rule,
                               const Axes &outer,
                               const Axes &inner) const
  {
    for (auto axis = outer.begin(); axis != outer.end(); ++axis)
      {
        Axes later(axis + 1, outer.end());
        std::copy(inner.begin(), inner.end(), std::back_inserter(later));

        Rule<dim> extruded;
        extruded.points.reserve((rule.size() + 2) * gauss.size());
        extruded.weights.reserve(extruded.points.capacity());
        for (std::size_t q = 0; q < rule.size(); ++q)
          {
            Point<dim>                     point  = rule.points[q];
            typename Bernstein<dim>::Roots breaks = {0., 1.};
            for (unsigned int edge = 0; edge < 1U << later.size(); ++edge)
              {
                for (unsigned int i = 0; i < later.size(); ++i)
                  point[later[i]] = (edge >> i) & 1U;
                for (const double root : level_set.roots(point, *axis))
                  breaks.push_back(root);
              }
            std::sort(breaks.begin(), breaks.end());

            for (std::size_t i = 1; i < breaks.size(); ++i)
              {
                const double length = breaks[i] - breaks[i - 1];
                point[*axis]        = breaks[i - 1] + length / 2.;
                if (length < 1e-15 ||
                    (later.empty() && level_set.value(point) >= 0.))
                  continue;
                for (std::size_t g = 0; g < gauss.size(); ++g)
                  {
                    point[*axis] = breaks[i - 1] + length * gauss.points[g][0];
                    extruded.points.push_back(point);
                    extruded.weights.push_back(rule.weights[q] * length *
                                               gauss.weights[g]);
                  }
              }
          }
        rule = std::move(extruded);
      }
    return rule;
  }

  template <int dim>
  Rule<dim>
  LineQuadrature<dim>::interior() const
  {
    return extrude({{Point<dim>()}, {1.}}, axes, {});
  }

  template <int dim>
  Rule<dim>
  LineQuadrature<dim>::face(const unsigned int face) const
  {
    Point<dim> corner;
    corner[face / 2] = face % 2;
    if (dim == 1 && level_set.value(corner) >= 0.)
      return {};
    return extrude({{corner}, {1.}}, axes_without(face / 2), {});
  }

  template <int dim>
  Rule<dim>
  LineQuadrature<dim>::surface() const
  {
    Rule<dim> rule;
    for (const unsigned int axis : axes)
      {
        const Rule<dim> base =
          extrude({{Point<dim>()}, {1.}}, axes_without(axis), {axis});
        for (std::size_t q = 0; q < base.size(); ++q)
          for (const double root : level_set.roots(base.points[q], axis))
            {
              Point<dim> point = base.points[q];
              point[axis]      = root;
              if (const Tensor<1, dim> gradient = level_set.gradient(point);
                  gradient[axis] != 0.)
                {
                  rule.points.push_back(point);
                  const double cosine =
                    std::abs(gradient[axis]) / gradient.norm();
                  rule.weights.push_back(base.weights[q] * cosine);
                }
            }
      }
    return rule;
  }

  CUTWIND_INSTANTIATE(class LineQuadrature);
} // namespace cutwind
