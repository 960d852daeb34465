#ifndef CUTWIND_INPUT_DEFAULT_MESH_H
#define CUTWIND_INPUT_DEFAULT_MESH_H

#include <cutwind/input/shape_file.h>

namespace cutwind::input
{
  /// The edges of near-cubic cells of which enough span the fluid's thickness,
  /// as far as a run can afford them. An image's are whole voxels where that
  /// fits the box. It needs Study/Kind, and the file's Scale, Fluid and
  /// Outside.
  Coordinates
  default_cell_size(const ShapeFile   &file,
                    const Parameters  &parameters,
                    const Coordinates &box_size);
} // namespace cutwind::input

#endif
