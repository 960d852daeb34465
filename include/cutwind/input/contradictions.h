#ifndef CUTWIND_INPUT_CONTRADICTIONS_H
#define CUTWIND_INPUT_CONTRADICTIONS_H

#include <cutwind/input/parameters.h>
#include <cutwind/input/settings.h>

namespace cutwind::input
{
  /// Throws an InputError that names both of two parameters which exclude each
  /// other. @p parameters are those that @p settings give.
  void
  refuse_contradictions(const Parameters &parameters, const Settings &settings);
} // namespace cutwind::input

#endif
