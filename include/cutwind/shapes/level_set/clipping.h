#ifndef CUTWIND_SHAPES_LEVEL_SET_CLIPPING_H
#define CUTWIND_SHAPES_LEVEL_SET_CLIPPING_H

#include <cutwind/quadrature/flat.h>

#include <cutwind/shapes/level_set/bernstein.h>

#include <vector>

namespace cutwind
{


  /// Divides a cell of this size @p subdivisions times along each axis, or more
  /// often if the pieces miss much of its @p volume, and clips the parts. Their
  /// outer vertices lie on the boundary. It returns the parts, or with @p
  /// as_walls their facets there.
  template <int dim>
  std::vector<Flat<dim>>
  clip(const Bernstein<dim> &level_set,
       const Tensor<1, dim> &size,
       unsigned int          subdivisions,
       double                volume,
       bool                  as_walls = false);
} // namespace cutwind

#endif
