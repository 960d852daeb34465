#include <cutwind/shapes/level_set/level_set.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind
{
  namespace
  {
    /// Lower corner first, then x running fastest.
    template <int dim>
    std::vector<Point<dim>>
    nodes(const Grid<dim>   &grid,
          const unsigned int degree,
          const Index<dim>  &first_cell,
          const Index<dim>  &n_cells)
    {
      const int               p = static_cast<int>(degree);
      std::vector<Point<dim>> points(1);
      for (unsigned int d = 0; d < dim; ++d)
        {
          const std::size_t layer = points.size();
          points.resize(layer * (n_cells[d] * p + 1));
          for (int i = 0; i <= n_cells[d] * p; ++i)
            {
              const double x =
                grid.node(uniform_index<dim>(first_cell[d] * p + i), degree)[d];
              for (std::size_t j = 0; j < layer; ++j)
                {
                  points[i * layer + j]    = points[j];
                  points[i * layer + j][d] = x;
                }
            }
        }
      return points;
    }
  } // namespace

  template <int dim>
  LevelSet<dim>::LevelSet(const Grid<dim>          &grid,
                          const GeometryParameters &parameters)
    : expression(parameters.level_set)
    , degree(parameters.level_set_degree)
    , grid(grid)
  {
    const Index<dim>        extents = uniform_index<dim>(8);
    std::vector<Point<dim>> probes;
    for (unsigned int i = 0; i < lattice_size<dim>(extents); ++i)
      {
        Index<dim> node = unravel<dim>(i, extents);
        for (unsigned int d = 0; d < dim; ++d)
          node[d] = static_cast<int>(std::int64_t{node[d]} * grid.n_cells[d] *
                                     degree / 7);
        probes.push_back(grid.node(node, degree));
      }
    for (const double value : evaluate(expression, probes))
      small_value = std::max(small_value, 1e-9 * std::abs(value));
  }

  template <int dim>
  bool
  LevelSet<dim>::is_affine() const
  {
    return expression.polynomial_degree().value_or(2) <= 1;
  }

  template <int dim>
  bool
  LevelSet<dim>::is_exact() const
  {
    return expression.polynomial_degree().value_or(degree + 1) <= degree;
  }

  template <int dim>
  bool
  LevelSet<dim>::is_round_off(const double value, const Point<dim> &point) const
  {
    // How much the level set changes when the point moves by a few bits.
    double change = 0.;
    for (unsigned int d = 0; d < dim; ++d)
      {
        std::vector<Point<dim>> sides(2, point);
        sides[0][d] = std::max(point[d] - grid.h[d], grid.lower_corner[d]);
        sides[1][d] = std::min(point[d] + grid.h[d], grid.upper_corner[d]);
        const std::vector<double> values = evaluate(expression, sides);
        const double              slope =
          std::max(std::abs(values[0] - value), std::abs(values[1] - value)) /
          grid.h[d];
        change += slope * std::max(std::abs(grid.lower_corner[d]),
                                   std::abs(grid.upper_corner[d]));
      }
    return std::abs(value) <=
           3. * std::numeric_limits<double>::epsilon() * change;
  }

  template <int dim>
  std::vector<double>
  LevelSet<dim>::nodal_values(const Index<dim> &first_cell,
                              const Index<dim> &n_cells) const
  {
    const auto          points = nodes<dim>(grid, degree, first_cell, n_cells);
    std::vector<double> values = evaluate(expression, points);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (values[i] != 0. && std::abs(values[i]) <= small_value &&
          is_round_off(values[i], points[i]))
        values[i] = 0.;
    return values;
  }

  template <int dim>
  Bernstein<dim>
  LevelSet<dim>::on_cell(const CellId cell) const
  {
    return {degree, nodal_values(grid.index(cell), uniform_index<dim>(1))};
  }

  template <int dim>
  bool
  LevelSet<dim>::is_far_from_zero(const std::vector<double> &nodal_values) const
  {
    // The interpolant leaves the range of its nodal values by at most
    // (Lebesgue constant - 1) / 2 times that range. A function that it does not
    // capture gets a margin too, so that its small features are looked for.
    const double lebesgue =
      degree == 1 ? 1. : std::pow(0.63 * (1U << (degree - 1)), dim);
    const double margin = (lebesgue - 1.) / 2. + (is_exact() ? 0. : 0.1);

    const auto [min, max] =
      std::minmax_element(nodal_values.begin(), nodal_values.end());
    return std::max(*min, -*max) > margin * (*max - *min);
  }

  CUTWIND_INSTANTIATE(class LevelSet);
} // namespace cutwind
