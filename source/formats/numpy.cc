#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>
#include <cutwind/formats/metadata.h>
#include <cutwind/formats/raw.h>

#include <zlib.h>

#include <algorithm>

namespace cutwind::formats
{
  namespace
  {
    /// The header of a .npy file: a Python dictionary without its blanks. It
    /// sets the place of the voxels.
    std::string
    numpy_header(Storage &storage)
    {
      constexpr unsigned int most_bytes = 1U << 16;

      open_file(storage.file);
      const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(
        gzopen(storage.file.c_str(), "rb"), gzclose);
      std::string bytes(most_bytes, '\0');
      bytes.resize(std::max(0, gzread(file.get(), bytes.data(), most_bytes)));
      if (bytes.size() < 12 || bytes.rfind("\x93NUMPY", 0) != 0)
        refuse_file(
          storage.file,
          "the content is not that of a .npy file, or it is cut off.");

      const std::size_t start  = bytes[6] == 1 ? 10 : 12;
      std::size_t       length = 0;
      for (std::size_t i = start; i-- > 8;)
        length = 256 * length + static_cast<unsigned char>(bytes[i]);
      if (start + length > bytes.size())
        refuse_file(storage.file, "the header is cut off or damaged.");

      storage.is_compressed = gzdirect(file.get()) == 0;
      if (storage.is_compressed)
        storage.packed_header_bytes = start + length;
      else
        storage.first_byte = start + length;

      std::string header = bytes.substr(start, length);
      header.erase(std::remove(header.begin(), header.end(), ' '),
                   header.end());
      std::replace(header.begin(), header.end(), '"', '\'');
      return header;
    }

    /// @p type is the byte order, the kind and the bytes, as in "<f4".
    void
    set_numpy_type(const std::string &type, Storage &storage)
    {
      if (type.size() != 3 ||
          std::string_view(" b1 u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 ")
              .find(" " + type.substr(1) + " ") == std::string_view::npos)
        refuse_file(
          storage.file,
          "the array's type " + (type.empty() ? "" : quote(type) + " ") +
            "is not supported. It must be bool, or whole or real numbers.");
      storage.is_big_endian   = type[0] == '>';
      storage.bytes_per_voxel = type[2] - '0';
      if (type[1] == 'i')
        storage.number = Image::Number::with_sign;
      if (type[1] == 'f')
        storage.number = Image::Number::real;
    }
  } // namespace

  std::unique_ptr<Image>
  open_numpy(const std::string &path)
  {
    Storage           storage{path};
    const std::string header = numpy_header(storage);
    set_numpy_type(text_after(header, "'descr':'", "'").value_or(""), storage);
    storage.is_transposed =
      text_after(header, "'fortran_order':", ",}") == "True";

    std::vector<std::uint64_t> shape =
      whole_numbers_in(text_after(header, "'shape':", ")").value_or(""));
    const std::size_t n_axes = shape.size();
    while (shape.size() > 3 && std::count(shape.begin(), shape.end(), 1) > 0)
      shape.erase(std::find(shape.begin(), shape.end(), 1));
    if (shape.size() != 2 && shape.size() != 3)
      refuse_file(path,
                  concatenate("an image has 2 or 3 axes, but the array has ",
                              n_axes,
                              "."));
    std::copy(shape.rbegin(), shape.rend(), storage.size.begin());

    auto image = open_storage(path, storage);
    image->notes.push_back(concatenate("The array's indices are taken as [",
                                       shape.size() == 3 ? "z, " : "",
                                       "y, x]."));
    if (shape.size() == 3 && (shape[2] == 1 || shape[2] == 3 || shape[2] == 4))
      image->warnings.push_back(
        concatenate("the array's last axis has length ",
                    shape[2],
                    " and is taken as x. If it holds the channels of a "
                    "picture, save one of them, as array[:, :, 0]."));
    return image;
  }
} // namespace cutwind::formats
