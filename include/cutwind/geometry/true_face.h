#ifndef CUTWIND_GEOMETRY_TRUE_FACE_H
#define CUTWIND_GEOMETRY_TRUE_FACE_H

#include <cutwind/geometry/rule.h>

#include <cutwind/input/expression.h>

namespace cutwind
{
  /// A rule, with global points, on the part of a face where the level set
  /// itself is negative, and not its interpolant. The face has this lower
  /// corner, is normal to @p axis, and belongs to a cell of this size. Like an
  /// interpolant of degree 1, the rule sees one root between opposite signs,
  /// and none between equal ones.
  template <int dim>
  Rule<dim>
  true_face_rule(const Expression     &level_set,
                 const Point<dim>     &corner,
                 const Tensor<1, dim> &size,
                 unsigned int          axis);
} // namespace cutwind

#endif
