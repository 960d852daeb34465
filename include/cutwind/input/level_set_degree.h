#ifndef CUTWIND_INPUT_LEVEL_SET_DEGREE_H
#define CUTWIND_INPUT_LEVEL_SET_DEGREE_H

#include <cutwind/input/parameters.h>

namespace cutwind::input
{
  /// The level set degree that keeps the order of the solution and of the flow.
  /// It is 1 if a kink lies in the cut cells, where a higher one would
  /// oscillate.
  unsigned int
  suitable_level_set_degree(const Parameters &parameters);
} // namespace cutwind::input

#endif
