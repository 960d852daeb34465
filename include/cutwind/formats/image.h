#ifndef CUTWIND_FORMATS_IMAGE_H
#define CUTWIND_FORMATS_IMAGE_H

#include <cutwind/base/types.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// A picture or a stack of them, in one file or several. Opening it reads
  /// only headers, and the voxels are decoded one slice at a time. Every fault
  /// throws an InputError that starts with a path and names the cause.
  class Image
  {
  public:
    /// The voxels along a row, the rows, and the slices.
    using Size = std::array<unsigned int, 3>;

    /// For each axis, the first voxel and the one after the last.
    using Region = std::array<std::array<unsigned int, 2>, 3>;

    /// Stored values, row after row.
    using Slice = std::vector<double>;

    enum class Number
    {
      natural,
      with_sign,
      real
    };

    /// A `*` in the file's name stands for a stack of pictures. Only a raw file
    /// needs its @p size, but any other must agree with it.
    static std::unique_ptr<Image>
    open(const std::string &path, const std::optional<Size> &size = {});

    virtual ~Image() = default;

    Region
    whole() const
    {
      return {{{{0, size[0]}}, {{0, size[1]}}, {{0, size[2]}}}};
    }

    /// The part of slice @p z within @p region. Rising z is the fastest order.
    Slice
    read(unsigned int z, const Region &region);

    /// "400 x 400 x 200", without a third number that is 1.
    static std::string
    size_text(const Size &size);

    const std::string path;
    Size              size = {};

    /// Of each stored value.
    unsigned int bits   = 8;
    Number       number = Number::natural;

    /// The edges of a voxel, if the header has them, and their unit if that is
    /// "m", "mm", "um" or "nm".
    std::optional<Coordinates> voxel_size;
    std::string                unit;

    /// Whether the header lacks the third edge, so that the first stands in.
    bool lacks_spacing = false;

    /// How the file was understood, and where that is in doubt.
    std::vector<std::string> notes;
    std::vector<std::string> warnings;

    /// An image past these limits is refused before it is decoded. The last one
    /// counts the voxels within the region that is used.
    static constexpr std::uint64_t most_along_axis = 100'000;
    static constexpr std::uint64_t most_in_slice   = 1ULL << 27;
    static constexpr std::uint64_t most_in_region  = 1ULL << 33;

  protected:
    explicit Image(std::string path)
      : path(std::move(path))
    {}

    /// Fills all of @p slice, which has its size already.
    virtual void
    decode(unsigned int z, Slice &slice) = 0;

    /// Refuses a size that is empty or past the limits.
    void
    set_size(std::uint64_t columns, std::uint64_t rows, std::uint64_t slices);

    /// Converts the @p edges to the first of their @p units, which are spelled
    /// as in headers. A third edge of 0 is unknown.
    void
    set_voxel_size(Coordinates edges, const std::array<std::string, 3> &units);

    /// Converts @p n stored values of at least 8 bits, @p stride values apart.
    void
    unpack(const void *bytes,
           std::size_t n,
           std::size_t stride,
           bool        is_big_endian,
           double     *values) const;

    [[noreturn]] void
    refuse(const std::string &cause) const;
  };


} // namespace cutwind

#endif
