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
    using Slice = std::vector<std::uint16_t>;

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
    unsigned int bits = 8;

    /// The edges of a voxel, if the header has them.
    std::optional<Coordinates> voxel_size;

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

    /// For a signed type, whose other values read as those of an unsigned one.
    void
    refuse_negative_values(const Slice &slice) const;

    [[noreturn]] void
    refuse(const std::string &cause) const;
  };

  /// What one pass over a region of an image finds.
  struct ImageSurvey
  {
    ImageSurvey(Image &image, const Image::Region &region);

    /// The voxels with a value from @p lowest to @p highest.
    std::uint64_t
    count(unsigned int lowest, unsigned int highest) const;

    /// "0 (20.7%), 255 (79.3%)", or only the range of many values.
    std::string
    values_text() const;

    /// Each value that occurs, in rising order, with its number of voxels.
    std::vector<std::pair<unsigned int, std::uint64_t>> histogram;

    std::uint64_t n_voxels = 0;

    /// It changes with the size and the values, and not with the format.
    std::string fingerprint;

    /// An image with no more values than this is segmented, and not grey.
    static constexpr std::size_t most_labels = 16;
  };
} // namespace cutwind

#endif
