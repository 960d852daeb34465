#ifndef CUTWIND_INPUT_INTERPRETER_H
#define CUTWIND_INPUT_INTERPRETER_H

#include <cutwind/input/parameters.h>
#include <cutwind/input/settings.h>

#include <string>
#include <vector>

namespace cutwind::input
{
  /// Evaluates the settings and checks each of them. Adds to @p warnings what
  /// may not be meant as it was read.
  Parameters
  interpret(const Settings &settings, std::vector<std::string> &warnings);
} // namespace cutwind::input

#endif
