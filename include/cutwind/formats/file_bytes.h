#ifndef CUTWIND_FORMATS_FILE_BYTES_H
#define CUTWIND_FORMATS_FILE_BYTES_H

#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

namespace cutwind::formats
{
  /// Throws an InputError that starts with the path, as all of these functions
  /// do at a fault.
  [[noreturn]] void
  refuse_file(const std::string &path, const std::string &cause);

  /// Refuses a file that is missing, empty or not a regular one.
  std::ifstream
  open_file(const std::string &path);

  /// The next @p n bytes, or fewer at the end of the file.
  std::string
  next_bytes(std::istream &in, std::size_t n);

  /// Whether the name ends in ".gz".
  bool
  is_packed(const std::string &path);

  /// The extension in lower case, and before any ".gz": ".stl" for "a.STL.gz".
  std::string
  file_kind(const std::string &path);

  /// Deflate packs at most so many bytes into one.
  constexpr std::uint64_t most_packing = 1032;

  /// The unpacked size that a gzip file states at its end. It is modulo 2^32,
  /// and only that of the last part if several were joined.
  std::uint32_t
  stated_size(const std::string &path);

  /// All of a file, unpacked if it holds gzip data. One with more than @p
  /// most_bytes is refused by its stated size, or else on reaching the limit.
  std::string
  read_file(const std::string &path, std::uint64_t most_bytes);

  /// The bytes of each character of a text that starts with ASCII or a
  /// byte-order mark: 2 for UTF-16, and else 1.
  unsigned int
  character_bytes(std::string_view text);

  /// Such a text as UTF-8, without the mark.
  std::string
  as_utf8(std::string text);

  /// Whether the file's name has a `*`.
  bool
  is_pattern(const std::string &path);

  /// The absolute paths that fit a pattern such as folder/*.png, with "s2"
  /// before "s10". There is at least one. Hidden files are left out.
  std::vector<std::string>
  matching_files(const std::string &pattern);
} // namespace cutwind::formats

#endif
