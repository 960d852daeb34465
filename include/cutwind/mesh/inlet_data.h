#ifndef CUTWIND_MESH_INLET_DATA_H
#define CUTWIND_MESH_INLET_DATA_H

#include <cutwind/mesh/geometry.h>

namespace cutwind
{
  /// Collective. The function that is, at each point, the @p data of the
  /// nearest inlet.
  template <int dim>
  Expression
  by_nearest_inlet(const Geometry<dim>           &geometry,
                   const std::vector<Expression> &data);
} // namespace cutwind

#endif
