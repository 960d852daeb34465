#include <cutwind/geometry/level_set_shape.h>

namespace cutwind
{
  template <int dim>
  std::unique_ptr<const Shape<dim>>
  make_shape(const Parameters &parameters, const Grid<dim> &grid)
  {
    return std::make_unique<const LevelSetShape<dim>>(parameters, grid);
  }

  template std::unique_ptr<const Shape<1>>
  make_shape(const Parameters &, const Grid<1> &);
  template std::unique_ptr<const Shape<2>>
  make_shape(const Parameters &, const Grid<2> &);
  template std::unique_ptr<const Shape<3>>
  make_shape(const Parameters &, const Grid<3> &);
} // namespace cutwind
