#ifndef CUTWIND_FORMATS_RAW_H
#define CUTWIND_FORMATS_RAW_H

#include <cutwind/formats/image.h>

namespace cutwind::formats
{
  /// Where raw voxels are, and how they are stored.
  struct Storage
  {
    std::string                  file;
    std::array<std::uint64_t, 3> size = {{1, 1, 1}};

    /// Nothing if the voxels are the last bytes of the file.
    std::optional<std::uint64_t> first_byte = 0;

    unsigned int  bytes_per_voxel = 1;
    Image::Number number          = Image::Number::natural;
    bool          is_big_endian   = false;
    bool          is_compressed   = false;

    /// The bytes before the voxels, once they are unpacked.
    std::uint64_t packed_header_bytes = 0;

    /// Whether z runs fastest in the file, and not x.
    bool is_transposed = false;

    /// See Image::set_voxel_size().
    std::optional<Coordinates> voxel_size = {};
    std::array<std::string, 3> units      = {};

    /// Transposed voxels are read all at once.
    static constexpr std::uint64_t most_transposed_bytes = 2'000'000'000;
  };

  /// @p path is that of the header.
  std::unique_ptr<Image>
  open_storage(const std::string &path, const Storage &storage);

  /// Why the size that the user gave for raw data of 8 or 16 bits looks wrong,
  /// if it does.
  std::optional<std::string>
  doubt_about_size(Image &image);
} // namespace cutwind::formats

#endif
