#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <zlib.h>

#include <algorithm>
#include <filesystem>

namespace cutwind
{
  namespace fs = std::filesystem;



  namespace
  {
    using namespace formats;

    /// Goes by the content, since pictures are often misnamed.
    std::unique_ptr<Image>
    open_picture(const std::string &path)
    {
      std::ifstream     in    = open_file(path);
      const std::string start = next_bytes(in, 2);
      if (start == "\x89P")
        return open_png(path);
      if (start == "BM")
        return open_bmp(path);
      if (start == "II" || start == "MM")
        return open_tiff(path);
      refuse_file(path, "the content is not that of a PNG, BMP or TIFF file.");
    }



    /// A picture for each slice.
    class Stack : public Image
    {
    public:
      explicit Stack(const std::string &pattern)
        : Image(pattern)
        , files(matching_files(pattern))
      {
        const auto first = open_picture(files[0]);
        set_size(first->size[0], first->size[1], files.size());
        bits = first->bits;
        for (unsigned int z = 0; z < size[2]; ++z)
          open_slice(z);
      }

    private:
      std::unique_ptr<Image>
      open_slice(const unsigned int z) const
      {
        auto picture = open_picture(files[z]);
        if (picture->size[2] > 1)
          refuse_file(files[z],
                      "a slice must be one picture, but this file is a stack.");
        if (picture->size != Size{{size[0], size[1], 1}} ||
            picture->bits != bits)
          refuse_file(files[z],
                      concatenate("the slices are unequal. This one has ",
                                  size_text(picture->size),
                                  " pixels of ",
                                  picture->bits,
                                  " bits, and ",
                                  fs::path(files[0]).filename().string(),
                                  " has ",
                                  size[0],
                                  " x ",
                                  size[1],
                                  " of ",
                                  bits,
                                  "."));
        return picture;
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        const auto picture = open_slice(z);
        slice              = picture->read(0, picture->whole());
      }

      std::vector<std::string> files;
    };

    std::unique_ptr<Image>
    open_by_name(const std::string                &path,
                 const std::optional<Image::Size> &size)
    {
      if (is_pattern(path))
        return std::make_unique<Stack>(path);

      const std::string kind = canonical(fs::path(path).extension().string());
      if (kind == ".png" || kind == ".bmp" || kind == ".tif" || kind == ".tiff")
        return open_picture(path);
      if (kind == ".mhd" || kind == ".mha")
        return open_meta_image(path);
      if (kind == ".nhdr" || kind == ".nrrd")
        return open_nrrd(path);
      if (size)
        return open_raw(path, *size);

      open_file(path);
      if (kind == ".raw")
        refuse_file(path,
                    concatenate("a raw file needs Geometry/Image size, or name "
                                "its .mhd or .nhdr header instead. It has ",
                                fs::file_size(path),
                                " bytes."));
      refuse_file(
        path,
        "this kind of file is not supported. There are .stl, .png, .bmp, .tif, "
        ".mhd, .mha, .nhdr and .nrrd, and raw bytes with Geometry/Image size.");
    }
  } // namespace

  std::unique_ptr<Image>
  Image::open(const std::string &path, const std::optional<Size> &size)
  {
    auto image = open_by_name(path, size);
    if (size && *size != image->size)
      image->refuse("the image has " + size_text(image->size) +
                    " voxels, but Geometry/Image size says " +
                    size_text(*size) + ".");
    return image;
  }

  Image::Slice
  Image::read(const unsigned int z, const Region &region)
  {
    Slice slice(std::size_t{size[0]} * size[1]);
    decode(z, slice);

    Slice part;
    part.reserve(std::size_t{region[0][1] - region[0][0]} *
                 (region[1][1] - region[1][0]));
    for (std::size_t y = region[1][0]; y < region[1][1]; ++y)
      {
        const std::uint16_t *row = &slice[y * size[0]];
        part.insert(part.end(), row + region[0][0], row + region[0][1]);
      }
    return part;
  }

  std::string
  Image::size_text(const Size &size)
  {
    return concatenate(size[0], " x ", size[1]) +
           (size[2] == 1 ? "" : concatenate(" x ", size[2]));
  }

  void
  Image::set_size(const std::uint64_t columns,
                  const std::uint64_t rows,
                  const std::uint64_t slices)
  {
    const std::string claim = concatenate(
      "the image has ", columns, " x ", rows, " x ", slices, " voxels");
    if (std::min({columns, rows, slices}) == 0)
      refuse(claim + ", so it is empty.");
    if (std::max({columns, rows, slices}) > most_along_axis)
      refuse(concatenate(
        claim, ", and the limit is ", most_along_axis, " along each axis."));
    if (columns * rows > most_in_slice)
      refuse(concatenate(
        claim, ", and the limit is ", most_in_slice, " in a slice."));
    size = {{static_cast<unsigned int>(columns),
             static_cast<unsigned int>(rows),
             static_cast<unsigned int>(slices)}};
  }

  void
  Image::refuse_negative_values(const Slice &slice) const
  {
    if (*std::max_element(slice.begin(), slice.end()) >= 1U << (bits - 1))
      refuse("negative values are not supported. Shift the values, or segment "
             "the image.");
  }

  void
  Image::refuse(const std::string &cause) const
  {
    refuse_file(path, cause);
  }

  ImageSurvey::ImageSurvey(Image &image, const Image::Region &region)
    : n_voxels(1)
  {
    Image::Size size;
    for (unsigned int d = 0; d < 3; ++d)
      n_voxels *= size[d] = region[d][1] - region[d][0];
    if (n_voxels > Image::most_in_region)
      refuse_file(image.path,
                  concatenate("there are ",
                              n_voxels,
                              " voxels to use, and the limit is ",
                              Image::most_in_region,
                              ". Set Geometry/Crop."));

    std::vector<std::uint64_t> counts(1U << 16);
    uLong                      checksum = 0;
    for (unsigned int z = region[2][0]; z < region[2][1]; ++z)
      {
        const Image::Slice slice = image.read(z, region);
        for (const std::uint16_t value : slice)
          ++counts[value];
        checksum = crc32_z(checksum,
                           reinterpret_cast<const Bytef *>(slice.data()),
                           slice.size() * sizeof(slice[0]));
      }

    for (unsigned int value = 0; value < counts.size(); ++value)
      if (counts[value] > 0)
        histogram.emplace_back(value, counts[value]);
    fingerprint =
      concatenate(Image::size_text(size), " voxels with checksum ", checksum);
  }

  std::uint64_t
  ImageSurvey::count(const unsigned int lowest,
                     const unsigned int highest) const
  {
    std::uint64_t sum = 0;
    for (const auto &[value, n] : histogram)
      sum += value >= lowest && value <= highest ? n : 0;
    return sum;
  }

  std::string
  ImageSurvey::values_text() const
  {
    if (histogram.size() > most_labels)
      return concatenate(histogram.size(),
                         " grey values from ",
                         histogram.front().first,
                         " to ",
                         histogram.back().first);

    std::vector<std::string> texts;
    texts.reserve(histogram.size());
    for (const auto &[value, n] : histogram)
      texts.push_back(concatenate(value,
                                  " (",
                                  100. * static_cast<double>(n) /
                                    static_cast<double>(n_voxels),
                                  "%)"));
    return join(texts, ", ");
  }
} // namespace cutwind
