#ifndef CUTWIND_INPUT_IDLE_SETTINGS_H
#define CUTWIND_INPUT_IDLE_SETTINGS_H

#include <cutwind/input/parameters.h>
#include <cutwind/input/settings.h>

namespace cutwind::input
{
  /// Warns of each parameter that was changed, but has no effect with the value
  /// of another. A file may switch off what it includes, and --set what a file
  /// says, without a warning. @p parameters are those that @p settings give.
  void
  warn_of_idle_settings(const Parameters &parameters, Settings &settings);
} // namespace cutwind::input

#endif
