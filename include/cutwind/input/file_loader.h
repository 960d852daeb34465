#ifndef CUTWIND_INPUT_FILE_LOADER_H
#define CUTWIND_INPUT_FILE_LOADER_H

#include <cutwind/input/parameter_file.h>
#include <cutwind/input/settings.h>

#include <string>

namespace cutwind::input
{
  /// Applies the file @p path, and the files that it includes, to @p settings.
  void
  load_file(const std::string &path,
            const FileReader  &reader,
            Settings          &settings);
} // namespace cutwind::input

#endif
