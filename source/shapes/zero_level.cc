#include <cutwind/base/exceptions.h>

#include <cutwind/shapes/zero_level.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// By central differences, or one-sided ones at the box.
    template <int dim>
    Tensor<1, dim>
    gradient_at(const Expression &level_set,
                const Grid<dim>  &grid,
                const Point<dim> &point)
    {
      std::vector<Point<dim>> sides(2 * std::size_t{dim}, point);
      for (std::size_t d = 0; d < dim; ++d)
        {
          sides[2 * d][d] =
            std::max(point[d] - 1e-4 * grid.h[d], grid.lower_corner[d]);
          sides[2 * d + 1][d] =
            std::min(point[d] + 1e-4 * grid.h[d], grid.upper_corner[d]);
        }
      const std::vector<double> values = evaluate(level_set, sides);
      Tensor<1, dim>            gradient;
      for (std::size_t d = 0; d < dim; ++d)
        gradient[d] = (values[2 * d + 1] - values[2 * d]) /
                      (sides[2 * d + 1][d] - sides[2 * d][d]);
      return gradient;
    }
  } // namespace

  template <int dim>
  void
  move_to_zero_level(const Expression &level_set,
                     const Grid<dim>  &grid,
                     FaceRule<dim>    &rule)
  {
    for (std::size_t q = 0; q < rule.size(); ++q)
      try
        {
          // Newton's method along the gradient.
          Point<dim> point = rule.points[q];
          for (unsigned int step = 0;
               step < 8 && point.distance(rule.points[q]) < grid.h.norm();
               ++step)
            {
              for (unsigned int d = 0; d < dim; ++d)
                point[d] = std::clamp(point[d],
                                      grid.lower_corner[d],
                                      grid.upper_corner[d]);
              const Tensor<1, dim> gradient =
                gradient_at(level_set, grid, point);
              const double distance =
                level_set.value(&point[0]) / gradient.norm();
              if (std::abs(distance) < 1e-7 * grid.h.norm())
                {
                  rule.points[q]  = point;
                  rule.normals[q] = gradient / gradient.norm();
                  break;
                }
              point -= distance * gradient / gradient.norm();
            }
        }
      catch (const InputError &)
        {
          // The level set need not be defined between the nodes.
        }
  }

  CUTWIND_INSTANTIATE_FUNCTION(move_to_zero_level);
} // namespace cutwind
