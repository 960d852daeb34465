#ifndef CUTWIND_FORMATS_TIFF_DESCRIPTION_H
#define CUTWIND_FORMATS_TIFF_DESCRIPTION_H

#include <cutwind/formats/image.h>

namespace cutwind::formats
{
  /// What ImageJ, OME or tifffile says of a TIFF file in its description.
  struct TiffDescription
  {
    /// A picture has @p n_values, in pixels of @p n_samples. @p resolution is
    /// the pixels in a unit of length, along x and y.
    TiffDescription(const std::string           &text,
                    std::uint64_t                n_values,
                    unsigned int                 n_samples,
                    const std::array<double, 2> &resolution);

    /// 'Z' for slices, 'C' for channels, 'T' for times, and else unknown.
    struct Axis
    {
      char          letter;
      std::uint64_t length;
    };

    /// The axes along which the pictures follow each other, the fastest first.
    /// Each is longer than 1.
    std::vector<Axis> axes;

    /// The product of their lengths, or 2^32 if that is less.
    std::uint64_t
    n_pictures() const;

    /// Whether the pictures may follow a single page without pages of their
    /// own.
    bool may_lack_pages = false;

    /// Whether the channels are shown as the colours of one picture.
    bool is_composite = false;

    /// Whether the colours are the first axis of an array, which may have been
    /// meant as slices.
    bool starts_with_colours = false;

    /// See Image::set_voxel_size().
    std::optional<Coordinates> voxel_size;
    std::array<std::string, 3> units;

  private:
    void
    add_axis(char letter, std::uint64_t length);

    void
    read_imagej(const std::string           &text,
                const std::array<double, 2> &resolution);

    void
    read_ome(const std::string &text, unsigned int n_samples);

    void
    read_tifffile(const std::string &text,
                  std::uint64_t      n_values,
                  unsigned int       n_samples);
  };
} // namespace cutwind::formats

#endif
