#include <cutwind/base/exceptions.h>

#include <cutwind/mesh/grid.h>

#include <cmath>
#include <random>

namespace cutwind
{


  template <int dim>
  Grid<dim>::Grid(const MeshParameters &parameters)
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        lower_corner[d] = parameters.lower_corner[d];
        upper_corner[d] = parameters.upper_corner[d];
        n_cells[d]      = static_cast<int>(parameters.cells[d]);
        periodic[d]     = parameters.periodic[d];
        h[d]            = (upper_corner[d] - lower_corner[d]) / n_cells[d];
      }
    if (dim == 1 && parameters.split_interval)
      split_cells(parameters);
  }

  template <int dim>
  void
  Grid<dim>::split_cells(const MeshParameters &parameters)
  {
    // The engine's output is fixed by the standard; the distributions' is not.
    std::mt19937 random(parameters.random_seed);
    const auto   random_fraction = [&random]() {
      return 0.1 * std::ldexp(static_cast<double>(random()) + 0.5, -32) + 1e-6;
    };

    const auto [first, last] = *parameters.split_interval;
    const double slack       = 1e-9 * h[0];
    for (int i = 0; i < n_cells[0]; ++i)
      {
        const double x = node(uniform_index<dim>(i))[0];
        if (x < first - slack || x + h[0] > last + slack)
          {
            intervals.push_back({x, h[0], false, false});
            continue;
          }
        const double alpha = parameters.split_fraction ?
                               *parameters.split_fraction :
                               random_fraction();
        intervals.push_back({x, alpha * h[0], true, alpha > 0.5});
        intervals.push_back(
          {x + alpha * h[0], (1. - alpha) * h[0], true, alpha <= 0.5});
      }

    if (static_cast<int>(intervals.size()) == n_cells[0])
      throw InputError(
        concatenate("Mesh/Split interval: no whole cell of length ",
                    h[0],
                    " lies within ",
                    first,
                    ", ",
                    last,
                    "."));
    n_cells[0] = static_cast<int>(intervals.size());
  }

  template <int dim>
  std::optional<CellId>
  Grid<dim>::cell_at(Index<dim> index) const
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (index[d] < 0 || index[d] >= n_cells[d])
        {
          if (!periodic[d])
            return std::nullopt;
          index[d] = (index[d] % n_cells[d] + n_cells[d]) % n_cells[d];
        }
    return ravel<dim>(index, n_cells);
  }

  template <int dim>
  std::optional<CellId>
  Grid<dim>::neighbor(const CellId cell, const unsigned int face) const
  {
    Index<dim> across = index(cell);
    across[face / 2] += face % 2 == 0 ? -1 : 1;
    return cell_at(across);
  }

  template <int dim>
  bool
  Grid<dim>::is_at_box(const CellId cell) const
  {
    const Index<dim> position = index(cell);
    for (unsigned int d = 0; d < dim; ++d)
      if (!periodic[d] && (position[d] == 0 || position[d] == n_cells[d] - 1))
        return true;
    return false;
  }

  template <int dim>
  Point<dim>
  Grid<dim>::node(const Index<dim> &node, const unsigned int refinement) const
  {
    Point<dim> point;
    for (unsigned int d = 0; d < dim; ++d)
      {
        const double share =
          node[d] / (static_cast<double>(n_cells[d]) * refinement);
        point[d] = (1. - share) * lower_corner[d] + share * upper_corner[d];
      }
    return point;
  }

  template <int dim>
  Point<dim>
  Grid<dim>::origin(const CellId cell) const
  {
    if constexpr (dim == 1)
      if (!intervals.empty())
        return Point<1>(intervals[cell].origin);
    return node(index(cell));
  }

  template <int dim>
  Tensor<1, dim>
  Grid<dim>::size(const CellId cell) const
  {
    Tensor<1, dim> result = h;
    if (!intervals.empty())
      result[0] = intervals[cell].size;
    return result;
  }

  template <int dim>
  Point<dim>
  Grid<dim>::center(const CellId cell) const
  {
    return origin(cell) + 0.5 * size(cell);
  }

  template <int dim>
  std::vector<Point<dim>>
  Grid<dim>::to_global(const CellId cell, std::vector<Point<dim>> points) const
  {
    const Point<dim> corner = origin(cell);
    for (Point<dim> &point : points)
      point += corner;
    return points;
  }

  template <int dim>
  std::vector<Point<dim>>
  Grid<dim>::to_global(const std::vector<CellId>     &cells,
                       const std::vector<Point<dim>> &points) const
  {
    std::vector<Point<dim>> result(cells.size() * points.size());
    auto                    next = result.begin();
    for (const CellId cell : cells)
      {
        const Point<dim> corner = origin(cell);
        for (const Point<dim> &point : points)
          *next++ = corner + point;
      }
    return result;
  }

  template <int dim>
  Tensor<1, dim>
  Grid<dim>::offset(const Index<dim> &from, const Index<dim> &to) const
  {
    Tensor<1, dim> result;
    if (intervals.empty())
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = (to[d] - from[d]) * h[d];
    else
      for (int i = std::min(from[0], to[0]); i < std::max(from[0], to[0]); ++i)
        result[0] +=
          std::copysign(intervals[*cell_at(uniform_index<dim>(i))].size,
                        to[0] - from[0]);
    return result;
  }

  template <int dim>
  bool
  Grid<dim>::is_split(const CellId cell) const
  {
    return !intervals.empty() && intervals[cell].is_split;
  }

  template <int dim>
  bool
  Grid<dim>::is_larger_of_pair(const CellId cell) const
  {
    return !intervals.empty() && intervals[cell].is_larger;
  }

  CUTWIND_INSTANTIATE(class Grid);

} // namespace cutwind
