#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>
#include <cutwind/formats/raw.h>

#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/zlib.hpp>
#include <boost/iostreams/filtering_stream.hpp>

#include <algorithm>
#include <filesystem>

namespace cutwind::formats
{
  namespace
  {
    /// The start of a message about data of the wrong @p length.
    std::string
    misfit(const std::string &length,
           const Image::Size &size,
           const unsigned int bits)
    {
      return concatenate("the file has ",
                         length,
                         " bytes of data, but ",
                         Image::size_text(size),
                         " voxels of ",
                         bits,
                         " bits take ",
                         std::uint64_t{size[0]} * size[1] * size[2] * bits / 8);
    }

    class Raw : public Image
    {
    public:
      Raw(const std::string &path, const Storage &storage)
        : Image(path)
        , storage(storage)
      {
        set_size(storage.size[0], storage.size[1], storage.size[2]);
        bits   = 8 * storage.bytes_per_voxel;
        number = storage.number;
        if (storage.voxel_size)
          set_voxel_size(*storage.voxel_size, storage.units);
        file = open_file(storage.file);

        const std::uint64_t length  = std::filesystem::file_size(storage.file);
        const std::uint64_t needed  = slice_bytes() * size[2];
        first_byte                  = std::min(length,
                              storage.first_byte.value_or(
                                length - std::min(length, needed)));
        const std::uint64_t present = length - first_byte;
        if (!storage.is_compressed && present != needed)
          refuse_file(storage.file,
                      misfit(std::to_string(present), size, bits) +
                        (present < needed ?
                           ". It is cut off, or the size is wrong." :
                           ". The size is wrong."));
        if (needed > most_packing * present)
          refuse_file(storage.file,
                      misfit(std::to_string(present) + " packed", size, bits) +
                        ". It is cut off, or the size is wrong.");
        if (storage.is_transposed && needed > Storage::most_transposed_bytes)
          refuse(concatenate("the array has ",
                             needed,
                             " bytes in Fortran's order, and the limit is ",
                             Storage::most_transposed_bytes,
                             ". Save numpy.ascontiguousarray() of it."));
      }

    private:
      std::uint64_t
      slice_bytes() const
      {
        return std::uint64_t{size[0]} * size[1] * storage.bytes_per_voxel;
      }

      /// Compressed data can be read only from its start.
      std::string
      inflate(const unsigned int first, const unsigned int n)
      {
        if (inflated.empty() || first < next_slice)
          {
            inflated.reset();
            inflated.clear();
            file.clear();
            file.seekg(static_cast<std::streamoff>(first_byte));
            if (file.peek() == 0x1f)
              inflated.push(boost::iostreams::gzip_decompressor());
            else
              inflated.push(boost::iostreams::zlib_decompressor());
            inflated.push(file);
            inflated.ignore(
              static_cast<std::streamsize>(storage.packed_header_bytes));
            next_slice = 0;
          }
        inflated.ignore(
          static_cast<std::streamsize>((first - next_slice) * slice_bytes()));
        std::string bytes = next_bytes(inflated, n * slice_bytes());
        next_slice        = first + n;

        // Reading past the end also tests the checksum.
        if (next_slice == size[2] && !next_bytes(inflated, 1).empty())
          refuse("there is more data than " + size_text(size) +
                 " voxels take. The size is wrong.");
        return inflated.bad() ? "" : bytes;
      }

      std::string
      bytes_of_slices(const unsigned int first, const unsigned int n)
      {
        if (!storage.is_compressed)
          file.seekg(
            static_cast<std::streamoff>(first_byte + first * slice_bytes()));
        std::string bytes = storage.is_compressed ?
                              inflate(first, n) :
                              next_bytes(file, n * slice_bytes());
        if (bytes.size() < n * slice_bytes())
          refuse_file(storage.file, "the data is cut off or damaged.");
        return bytes;
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        if (!storage.is_transposed)
          {
            unpack(bytes_of_slices(z, 1).data(),
                   slice.size(),
                   1,
                   storage.is_big_endian,
                   slice.data());
            return;
          }
        if (all_bytes.empty())
          all_bytes = bytes_of_slices(0, size[2]);
        for (std::size_t y = 0; y < size[1]; ++y)
          unpack(&all_bytes[(y * size[2] + z) * storage.bytes_per_voxel],
                 size[0],
                 std::size_t{size[1]} * size[2],
                 storage.is_big_endian,
                 &slice[y * size[0]]);
      }

      const Storage                       storage;
      std::ifstream                       file;
      std::uint64_t                       first_byte = 0;
      boost::iostreams::filtering_istream inflated;
      unsigned int                        next_slice = 0;

      /// Only for transposed voxels.
      std::string all_bytes;
    };

    /// The unpacked length of a gzip file that should have @p n or 2 @p n
    /// bytes. Unless the file states one of those, it is counted, to just past
    /// 2 @p n.
    std::uint64_t
    unpacked_length(const std::string &path, const std::uint64_t n)
    {
      const std::uint32_t stated = stated_size(path);
      if (stated == static_cast<std::uint32_t>(n) ||
          n > most_packing * std::filesystem::file_size(path))
        return n;
      if (stated == static_cast<std::uint32_t>(2 * n))
        return 2 * n;

      std::ifstream                       file = open_file(path);
      boost::iostreams::filtering_istream in;
      in.push(boost::iostreams::gzip_decompressor());
      in.push(file);
      std::uint64_t length = 0;
      while (in && length <= 2 * n)
        length += next_bytes(in, 1U << 16).size();
      if (in.bad())
        refuse_file(path, "the gzip data is cut off or damaged.");
      return length;
    }
  } // namespace

  std::unique_ptr<Image>
  open_storage(const std::string &path, const Storage &storage)
  {
    return std::make_unique<Raw>(path, storage);
  }

  std::unique_ptr<Image>
  open_raw(const std::string &path, const Image::Size &size)
  {
    open_file(path);
    Storage storage{path, {{size[0], size[1], size[2]}}};
    storage.is_compressed = is_packed(path);

    const std::uint64_t n      = std::uint64_t{size[0]} * size[1] * size[2];
    const std::uint64_t length = storage.is_compressed ?
                                   unpacked_length(path, n) :
                                   std::filesystem::file_size(path);
    if (length == 2 * n)
      storage.bytes_per_voxel = 2;
    else if (length != n)
      refuse_file(
        path,
        misfit(storage.is_compressed && length > 2 * n ?
                 concatenate("over ", 2 * n) :
                 std::to_string(length),
               size,
               8) +
          (length < n ?
             ". It is cut off, or the size is wrong." :
           length < 2 * n ?
             ". The size is wrong." :
             ". The size is wrong, or the numbers have over 16 bits, and need "
             "a .mhd or .nhdr header that gives their type."));

    auto image = open_storage(path, storage);
    if (image->bits == 16)
      image->notes.emplace_back("By its length, the raw file has 16 bits a "
                                "voxel. They are read as little-endian.");
    if (const auto doubt = doubt_about_size(*image))
      image->warnings.push_back(*doubt);
    return image;
  }
} // namespace cutwind::formats
