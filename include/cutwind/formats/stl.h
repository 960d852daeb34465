#ifndef CUTWIND_FORMATS_STL_H
#define CUTWIND_FORMATS_STL_H

#include <cutwind/base/types.h>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cutwind
{
  /// The content of an STL file, without its normals and colours. It has at
  /// least one triangle, and all coordinates are finite.
  struct StlFile
  {
    using Triangle = std::array<Coordinates, 3>;

    std::vector<Triangle> triangles;

    /// For each triangle, the place of its solid in `solid_names`.
    std::vector<unsigned int> solids;

    /// Solids of one name count as one. A name may be empty, as that of a
    /// binary file's only solid is.
    std::vector<std::string> solid_names;

    /// If several files were joined, the stem of each solid's file.
    std::vector<std::string> file_names = {};

    /// The lower and the upper corner of the smallest box around the triangles.
    std::array<Coordinates, 2>
    bounding_box() const;

    /// A file past these limits is refused.
    static constexpr std::size_t most_bytes     = 2'000'000'000;
    static constexpr std::size_t most_triangles = 10'000'000;
  };

  /// Reads a text or a binary file, which gzip may have packed. Throws an
  /// InputError that starts with the path and names the cause.
  StlFile
  read_stl(const std::string &path);

  /// Several files as one. The name of a file's only solid gives way to its
  /// stem.
  StlFile
  read_stl_parts(const std::vector<std::string> &paths);

  /// As read_stl() for the unpacked @p bytes of the file at @p path.
  StlFile
  parse_stl(std::string_view bytes, const std::string &path);
} // namespace cutwind

#endif
