#ifndef CUTWIND_INPUT_ENCODING_H
#define CUTWIND_INPUT_ENCODING_H

#include <string>

namespace cutwind::input
{
  /// Stands for a byte that is not UTF-8, and whose code page is unknown.
  inline const std::string replacement_character = "\xEF\xBF\xBD";

  /// The content of a file, cut off just past the limit on its size. Throws an
  /// InputError with the cause, to which the caller adds the place.
  std::string
  read_bytes(const std::string &path);

  /// UTF-8 with "\n" between the lines, from any Unicode form with any line
  /// ends. Throws an InputError with the cause, to which the caller adds the
  /// place.
  std::string
  decode(const std::string &bytes);
} // namespace cutwind::input

#endif
