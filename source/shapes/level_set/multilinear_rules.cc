#include <cutwind/shapes/level_set/multilinear_rules.h>

#include <boost/container/static_vector.hpp>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  namespace
  {
    /// The ends of [0, 1], a root on each of four edges, and the graded ones.
    using Breaks = boost::container::static_vector<double, 32>;

    /// Where a multilinear function changes sign on the edges along its first
    /// axis, and the ends of that axis, in rising order.
    template <std::size_t n_vertices>
    Breaks
    breaks_of(const std::array<double, n_vertices> &values,
              const bool                            is_graded)
    {
      Breaks breaks = {0.};
      for (std::size_t v = 0; v < n_vertices; v += 2)
        if ((values[v] < 0.) != (values[v + 1] < 0.))
          breaks.push_back(values[v] / (values[v] - values[v + 1]));
      breaks.push_back(1.);
      if (breaks.size() > 3)
        std::sort(breaks.begin(), breaks.end());
      if (!is_graded)
        return breaks;

      const std::array<double, 2> gaps = {
        {breaks[1], 1. - breaks[breaks.size() - 2]}};
      for (unsigned int end = 0; end < 2; ++end)
        for (double gap = 6. * std::max(gaps[end], 1e-9); gap < 0.5; gap *= 6.)
          breaks.push_back(end == 0 ? gap : 1. - gap);
      std::sort(breaks.begin(), breaks.end());
      return breaks;
    }

    /// Bit j of an index into @p values is a step along `axes[j]`.
    template <std::size_t n_vertices, int dim, typename Visit>
    void
    visit_lines(const std::array<double, n_vertices> &values,
                const std::uint8_t                   *axes,
                const Rule<1>                        &gauss,
                const bool                            is_graded,
                Point<dim>                           &point,
                const double                          weight,
                const Visit                          &visit)
    {
      if (*std::min_element(values.begin(), values.end()) >= 0.)
        return;
      if constexpr (n_vertices == 2)
        visit(point, weight, values[0], values[1]);
      else
        {
          const Breaks breaks = breaks_of(values, is_graded);
          for (std::size_t i = 1; i < breaks.size(); ++i)
            if (const double length = breaks[i] - breaks[i - 1];
                length >= 1e-15)
              for (std::size_t g = 0; g < gauss.size(); ++g)
                {
                  const double x = breaks[i - 1] + length * gauss.points[g][0];
                  std::array<double, n_vertices / 2> slice;
                  for (std::size_t v = 0; v < slice.size(); ++v)
                    slice[v] = (1. - x) * values[2 * v] + x * values[2 * v + 1];
                  point[*axes] = x;
                  visit_lines(slice,
                              axes + 1,
                              gauss,
                              is_graded,
                              point,
                              weight * length * gauss.weights[g],
                              visit);
                }
        }
    }

    template <int dim>
    Point<dim>
    unit_vertex(const unsigned int number)
    {
      Point<dim> vertex;
      for (unsigned int d = 0; d < dim; ++d)
        vertex[d] = number >> d & 1U;
      return vertex;
    }
  } // namespace

  template <int dim>
  MultilinearRules<dim>::MultilinearRules(const Bernstein<dim> &level_set,
                                          const Tensor<1, dim> &size,
                                          const unsigned int    n_points,
                                          const bool            is_graded)
    : size(size)
    , n_points(n_points)
    , is_graded(is_graded)
  {
    Assert(level_set.is_multilinear(), dealii::ExcInternalError());
    const Bernstein<dim> lifted = level_set.with_zeros_outside();
    for (unsigned int v = 0; v < values.size(); ++v)
      values[v] = lifted.value(unit_vertex<dim>(v));

    const Tensor<1, dim> slopes =
      level_set.gradient(0.5 * unit_vertex<dim>(values.size() - 1));
    std::iota(axes.begin(), axes.end(), 0);
    std::stable_sort(axes.begin(),
                     axes.end(),
                     [&](const unsigned int a, const unsigned int b) {
                       return std::abs(slopes[a]) < std::abs(slopes[b]);
                     });
    is_graph = !is_graded && level_set.is_monotone(axes.back());
  }

  template <int dim>
  typename MultilinearRules<dim>::Axes
  MultilinearRules<dim>::with_last(const unsigned int axis) const
  {
    Axes order;
    *std::remove_copy(axes.begin(), axes.end(), order.begin(), axis) = axis;
    return order;
  }

  template <int dim>
  template <int n, typename Visit>
  void
  MultilinearRules<dim>::for_each_line(const Axes        &order,
                                       const unsigned int corner,
                                       const Visit       &visit) const
  {
    std::array<double, 1U << n> ordered;
    for (unsigned int i = 0; i < ordered.size(); ++i)
      {
        unsigned int vertex = corner;
        for (unsigned int j = 0; j < n; ++j)
          vertex |= (i >> j & 1U) << order[j];
        ordered[i] = values[vertex];
      }
    Point<dim> point = unit_vertex<dim>(corner);
    visit_lines(ordered,
                order.data(),
                unit_gauss_rule(n_points),
                is_graded,
                point,
                1.,
                visit);
  }

  template <int dim>
  template <int n>
  Rule<dim>
  MultilinearRules<dim>::rule_along(const Axes        &order,
                                    const unsigned int corner) const
  {
    double measure = 1.;
    for (unsigned int j = 0; j < n; ++j)
      measure *= size[order[j]];

    Rule<dim> rule;
    rule.points.reserve(n * n * dealii::Utilities::fixed_power<n>(+n_points));
    rule.weights.reserve(rule.points.capacity());
    const Rule<1>     &gauss = unit_gauss_rule(n_points);
    const unsigned int axis  = order[n - 1];
    for_each_line<n>(
      order,
      corner,
      [&](const Point<dim> &on_line,
          const double      weight,
          const double      left,
          const double      right) {
        const double start  = left < 0. ? 0. : left / (left - right);
        const double length = (right < 0. ? 1. : left / (left - right)) - start;
        const Point<dim> point = scaled(on_line, size);
        for (std::size_t g = 0; g < gauss.size() && length >= 1e-15; ++g)
          {
            rule.points.emplace_back(point)[axis] =
              (start + length * gauss.points[g][0]) * size[axis];
            rule.weights.push_back(weight * length * gauss.weights[g] *
                                   measure);
          }
      });
    return rule;
  }

  template <int dim>
  Rule<dim>
  MultilinearRules<dim>::interior() const
  {
    return rule_along<dim>(axes, 0);
  }

  template <int dim>
  Rule<dim>
  MultilinearRules<dim>::face([[maybe_unused]] const unsigned int side) const
  {
    if constexpr (dim > 1)
      return rule_along<dim - 1>(with_last(side / 2), side % 2 << side / 2);
    else
      throw dealii::ExcImpossibleInDim(dim);
  }

  template <int dim>
  Tensor<1, dim>
  MultilinearRules<dim>::gradient(const Point<dim> &point) const
  {
    Tensor<1, dim> result;
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
      {
        auto sums = values;
#pragma GCC unroll 3
        for (unsigned int e = 0; e < dim; ++e)
#pragma GCC unroll 4
          for (std::size_t i = 0; i < sums.size() >> (e + 1); ++i)
            sums[i] = e == d ? sums[2 * i + 1] - sums[2 * i] :
                               (1. - point[e]) * sums[2 * i] +
                                 point[e] * sums[2 * i + 1];
        result[d] = sums[0];
      }
    return result;
  }

  // Unless it is a graph, int f = sum_d int f n_d^2, where term d runs over the
  // lines along axis d.
  template <int dim>
  FaceRule<dim>
  MultilinearRules<dim>::surface() const
  {
    FaceRule<dim> rule;
    rule.points.reserve(4 * n_points * n_points);
    rule.weights.reserve(rule.points.capacity());
    rule.normals.reserve(rule.points.capacity());
    for (unsigned int j = is_graph ? dim - 1 : 0; j < dim; ++j)
      for_each_line<dim>(with_last(axes[j]),
                         0,
                         [&, axis = axes[j]](Point<dim>   point,
                                             const double weight,
                                             const double left,
                                             const double right) {
                           if ((left < 0.) == (right < 0.))
                             return;
                           point[axis]                 = left / (left - right);
                           const Tensor<1, dim> slopes = gradient(point);
                           if (slopes[axis] == 0.)
                             return;

                           // Nanson's formula, with J = diag(size):
                           // n ds = det(J) J^-T n_unit ds_unit.
                           Tensor<1, dim> normal;
                           for (unsigned int d = 0; d < dim; ++d)
                             normal[d] = slopes[d] / size[d];
                           const double length = normal.norm();
                           const double slope  = std::abs(slopes[axis]);
                           rule.points.push_back(scaled(point, size));
                           rule.weights.push_back(
                             weight * product(size) * length *
                             (is_graph ? 1. / slope :
                                         slope / slopes.norm_square()));
                           rule.normals.push_back(normal / length);
                         });
    return rule;
  }

  CUTWIND_INSTANTIATE(class MultilinearRules);
} // namespace cutwind
