#ifndef CUTWIND_FORMATS_IMAGE_READERS_H
#define CUTWIND_FORMATS_IMAGE_READERS_H

#include <cutwind/formats/file_bytes.h>
#include <cutwind/formats/image.h>

/// The formats among which Image::open() chooses, and what they share.
namespace cutwind::formats
{
  std::unique_ptr<Image>
  open_png(const std::string &path);

  std::unique_ptr<Image>
  open_bmp(const std::string &path);

  std::unique_ptr<Image>
  open_tiff(const std::string &path);

  std::unique_ptr<Image>
  open_meta_image(const std::string &path);

  std::unique_ptr<Image>
  open_nrrd(const std::string &path);

  std::unique_ptr<Image>
  open_numpy(const std::string &path);

  /// The file's length tells 8 bits from 16, which are little-endian.
  std::unique_ptr<Image>
  open_raw(const std::string &path, const Image::Size &size);

  /// A PNG, BMP or TIFF file. It goes by the content, since pictures are often
  /// misnamed.
  std::unique_ptr<Image>
  open_picture(const std::string &path);

  /// Whether the extension is that of a picture.
  bool
  names_picture(const std::string &path);

  /// A picture for each slice.
  std::unique_ptr<Image>
  open_slices(const std::string &pattern);



  /// With the weights of ITU-R BT.601. It is exact for a grey colour.
  inline std::uint16_t
  grey_value(const unsigned int red,
             const unsigned int green,
             const unsigned int blue)
  {
    return (299 * red + 587 * green + 114 * blue + 500) / 1000;
  }

  /// Value @p i of a row with 1, 2, 4, 8 or 16 bits each, of which the highest
  /// come first.
  inline unsigned int
  packed_value(const unsigned char *row,
               const std::size_t    i,
               const unsigned int   bits)
  {
    if (bits == 16)
      return 256U * row[2 * i] + row[2 * i + 1];
    return (row[i * bits / 8] >> (8 - bits - i * bits % 8)) &
           ((1U << bits) - 1);
  }
} // namespace cutwind::formats

#endif
