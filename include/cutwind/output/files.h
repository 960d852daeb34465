#ifndef CUTWIND_OUTPUT_FILES_H
#define CUTWIND_OUTPUT_FILES_H

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>

namespace cutwind
{
  using Path = std::filesystem::path;

  /// The name that a file has until it is finished.
  Path
  partial(const Path &path);

  /// Throws an error that names the file and the system's reason.
  [[noreturn]] void
  throw_write_error(const Path &path);

  /// Writes under the partial name and then renames, so that the file is whole
  /// or as it was.
  void
  write_file(const Path                                &path,
             const std::function<void(std::ostream &)> &write);

  void
  write_file(const Path &path, const std::string &text);

  /// Waits until a file or a folder is on the disk.
  void
  synchronize(const Path &path);

  /// The shortest text that reads back to the same bits.
  std::string
  exact_text(double value);
} // namespace cutwind

#endif
