#ifndef CUTWIND_SHAPES_ZERO_LEVEL_H
#define CUTWIND_SHAPES_ZERO_LEVEL_H

#include <cutwind/expression/expression.h>

#include <cutwind/quadrature/rule.h>

namespace cutwind
{
  /// Moves the global points of a rule to the nearest zeros of a level set, and
  /// turns its normals along the gradient there. A point stays where that fails
  /// within its cell's size.
  template <int dim>
  void
  move_to_zero_level(const Expression &level_set,
                     const Grid<dim>  &grid,
                     FaceRule<dim>    &rule);
} // namespace cutwind

#endif
