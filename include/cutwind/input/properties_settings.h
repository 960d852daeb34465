#ifndef cutwind_input_properties_settings_h
#define cutwind_input_properties_settings_h

#include <cutwind/input/settings.h>

namespace cutwind::input
{
  /// With Study/Kind = properties, sets Flow/Model to stokes, and refuses each
  /// setting that has no meaning for that study. A file may switch off what it
  /// includes, and --set what a file says: those go back to their defaults.
  void
  settle_for_properties(Settings &settings);
} // namespace cutwind::input

#endif
