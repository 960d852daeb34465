#ifndef CUTWIND_INPUT_BOUNDARY_PARTS_H
#define CUTWIND_INPUT_BOUNDARY_PARTS_H

#include <cutwind/input/reading.h>

namespace cutwind::input
{
  /// One item of a list of parts of the boundary.
  BoundaryPart
  read_part(const Setting &item, Reading &reading);

  Type<std::vector<BoundaryPart>>
  boundary_parts();
} // namespace cutwind::input

#endif
