#ifndef CUTWIND_GEOMETRY_CLIPPING_H
#define CUTWIND_GEOMETRY_CLIPPING_H

#include <cutwind/geometry/bernstein.h>

#include <vector>

namespace cutwind
{
  /// The part of a cell that lies in the domain, as flat pieces whose outer
  /// vertices are on the boundary.
  template <int dim>
  struct ClippedCell
  {
    /// The vertices are measured from the cell's origin.
    std::vector<Point<dim>> vertices;

    /// In deal.II's vertex order, with positive orientation.
    std::vector<std::array<unsigned int, 1U << dim>> boxes;
    std::vector<std::array<unsigned int, dim + 1>>   simplices;

    double
    measure() const;
  };

  /// Divides a cell of this size @p subdivisions times along each axis, or more
  /// often if the pieces miss much of its @p volume, and clips the parts.
  template <int dim>
  ClippedCell<dim>
  clip(const Bernstein<dim> &level_set,
       const Tensor<1, dim> &size,
       unsigned int          subdivisions,
       double                volume);
} // namespace cutwind

#endif
