#ifndef CUTWIND_SHAPES_LEVEL_SET_SUBDIVISION_H
#define CUTWIND_SHAPES_LEVEL_SET_SUBDIVISION_H

#include <cutwind/shapes/level_set/cut_cell.h>

namespace cutwind
{
  /// CutCell::generate, or the sum of its rules on ever smaller parts of the
  /// cell, as far as the divergence theorem calls for them. Where two bodies
  /// meet, the interpolated boundary can bend too sharply for one Gauss rule.
  template <int dim>
  CutCell<dim>
  generate_adaptively(const Bernstein<dim> &level_set,
                      const Tensor<1, dim> &size,
                      unsigned int          n_points);
} // namespace cutwind

#endif
