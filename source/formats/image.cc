#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <map>

namespace cutwind
{
  namespace fs = std::filesystem;

  std::unique_ptr<Image>
  formats::open_picture(const std::string &path)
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

  bool
  formats::names_picture(const std::string &path)
  {
    const std::string kind = file_kind(path);
    return kind == ".png" || kind == ".bmp" || kind == ".tif" ||
           kind == ".tiff";
  }



  namespace
  {
    using namespace formats;

    std::unique_ptr<Image>
    open_by_name(const std::string                &path,
                 const std::optional<Image::Size> &size)
    {
      if (is_pattern(path))
        return open_slices(path);

      const std::string kind = file_kind(path);
      if (kind == ".npy")
        return open_numpy(path);
      if (is_packed(path) &&
          (names_picture(path) || kind == ".mhd" || kind == ".mha" ||
           kind == ".nhdr" || kind == ".nrrd"))
        refuse_file(
          path,
          "unpack this file. Only raw data, .npy and .stl are read from .gz.");
      if (names_picture(path))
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
        ".mhd, .mha, .nhdr, .nrrd and .npy, and raw bytes with Geometry/Image "
        "size.");
    }

    /// The length of a unit, or 0 if it is not known.
    double
    metres_in(const std::string &unit)
    {
      static const std::map<std::string, double> lengths = {
        {"m", 1.},
        {"meter", 1.},
        {"metre", 1.},
        {"cm", 1e-2},
        {"mm", 1e-3},
        {"millimeter", 1e-3},
        {"millimetre", 1e-3},
        {"um", 1e-6},
        {"\u00B5m", 1e-6},
        {"\u03BCm", 1e-6},
        {"\xB5m", 1e-6},
        {"\\u00B5m", 1e-6},
        {"&#181;m", 1e-6},
        {"micron", 1e-6},
        {"microns", 1e-6},
        {"micrometer", 1e-6},
        {"micrometre", 1e-6},
        {"nm", 1e-9},
        {"nanometer", 1e-9},
        {"nanometre", 1e-9}};
      const auto found =
        lengths.find(lengths.count(unit) > 0 ? unit : canonical(unit));
      return found == lengths.end() ? 0. : found->second;
    }

    template <typename T>
    void
    unpack_as(const void       *bytes,
              const std::size_t n,
              const std::size_t stride,
              const bool        is_big_endian,
              double           *values)
    {
      using boost::endian::order;
      const bool is_reversed = is_big_endian != (order::native == order::big);
      for (std::size_t i = 0; i < n; ++i)
        {
          std::array<char, sizeof(T)> stored;
          std::memcpy(stored.data(),
                      static_cast<const char *>(bytes) + i * stride * sizeof(T),
                      sizeof(T));
          if (is_reversed)
            std::reverse(stored.begin(), stored.end());
          T value;
          std::memcpy(&value, stored.data(), sizeof(T));
          values[i] = static_cast<double>(value);
        }
    }

    /// A real number of 16 bits: the sign, 5 for the exponent and 10 for the
    /// fraction.
    struct HalfFloat
    {
      explicit operator double() const
      {
        const int    exponent = word >> 10 & 31;
        const int    fraction = word & 1023;
        const double size =
          exponent == 31 ?
            std::nan("") :
            std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction,
                       exponent - 25);
        return word >> 15 == 0 ? size : -size;
      }

      std::uint16_t word;
    };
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

    const std::size_t width = region[0][1] - region[0][0];
    std::size_t       n     = 0;
    for (std::size_t y = region[1][0]; y < region[1][1]; ++y, n += width)
      std::memmove(&slice[n],
                   &slice[y * size[0] + region[0][0]],
                   width * sizeof(slice[0]));
    slice.resize(n);
    return slice;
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
  Image::set_voxel_size(Coordinates                       edges,
                        const std::array<std::string, 3> &units)
  {
    const double metres = metres_in(units[0]);
    for (unsigned int d = 1; d < 3; ++d)
      if (const double own = metres_in(units[d]); metres > 0. && own > 0.)
        edges[d] *= own / metres;
    lacks_spacing = edges[2] == 0.;
    if (lacks_spacing)
      edges[2] = edges[0];
    for (const double edge : edges)
      if (!(edge > 1e-30 && edge < 1e30))
        refuse(concatenate("the header gives a voxel an edge of ",
                           edge,
                           ", which is out of range."));
    voxel_size = edges;
    for (const char *const name : {"m", "mm", "um", "nm"})
      if (metres == metres_in(name))
        unit = name;
  }

  void
  Image::unpack(const void       *bytes,
                const std::size_t n,
                const std::size_t stride,
                const bool        is_big_endian,
                double           *values) const
  {
    const auto as = [&](auto natural, auto with_sign, auto real) {
      (number == Number::natural ?
         unpack_as<decltype(natural)> :
       number == Number::with_sign ?
         unpack_as<decltype(with_sign)> :
         unpack_as<decltype(real)>)(bytes, n, stride, is_big_endian, values);
    };
    // No reader accepts real numbers of 8 bits.
    if (bits == 8)
      as(std::uint8_t(), std::int8_t(), std::int8_t());
    else if (bits == 16)
      as(std::uint16_t(), std::int16_t(), HalfFloat());
    else if (bits == 32)
      as(std::uint32_t(), std::int32_t(), float());
    else
      as(std::uint64_t(), std::int64_t(), double());
  }

  void
  Image::refuse(const std::string &cause) const
  {
    refuse_file(path, cause);
  }


} // namespace cutwind
