// stb_image is not used here, since it fills a cut-off file with zeros.

#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <filesystem>

namespace cutwind::formats
{
  namespace
  {
    const std::string cut_off = "the BMP file is cut off.";

    /// An uncompressed Windows bitmap.
    class Bmp : public Image
    {
    public:
      explicit Bmp(const std::string &path)
        : Image(path)
        , in(open_file(path))
      {
        const std::uint64_t header_bytes = field(14, 4);
        const std::uint64_t compression  = field(30, 4);
        first_byte                       = field(10, 4);
        pixel_bits                       = field(28, 2);

        const bool has_usual_masks =
          compression == 3 && pixel_bits == 32 && field(54, 4) == 0xff0000 &&
          field(58, 4) == 0xff00 && field(62, 4) == 0xff;
        if (header_bytes < 40 || (compression != 0 && !has_usual_masks) ||
            (pixel_bits != 1 && pixel_bits != 4 && pixel_bits != 8 &&
             pixel_bits != 24 && pixel_bits != 32))
          refuse("this kind of BMP file is not supported. It must be "
                 "uncompressed, with 1, 4, 8, 24 or 32 bits a pixel.");

        const std::int64_t height = static_cast<std::int32_t>(field(22, 4));
        starts_at_top             = height < 0;
        set_size(field(18, 4), std::abs(height), 1);
        if (std::filesystem::file_size(path) <
            first_byte + row_bytes() * size[1])
          refuse(cut_off);
        if (pixel_bits <= 8)
          read_palette(14 + header_bytes, field(46, 4));
      }

    private:
      /// The little-endian number of @p n bytes at a place in the file.
      std::uint32_t
      field(const std::uint64_t position, const unsigned int n)
      {
        in.seekg(static_cast<std::streamoff>(position));
        const std::string bytes = next_bytes(in, n);
        if (bytes.size() < n)
          refuse(cut_off);
        std::uint32_t value = 0;
        for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte)
          value = 256 * value + static_cast<unsigned char>(*byte);
        return value;
      }

      /// A file states no colours if it has them all.
      void
      read_palette(const std::uint64_t position, const std::uint32_t n_stated)
      {
        const std::uint32_t most = 1U << pixel_bits;
        palette.resize(n_stated == 0 ? most : std::min(n_stated, most));
        for (std::size_t i = 0; i < palette.size(); ++i)
          {
            const std::uint32_t colour = field(position + 4 * i, 3);
            palette[i] =
              grey_value(colour >> 16, colour >> 8 & 0xff, colour & 0xff);
          }
      }

      /// Rows are padded to whole words.
      std::uint64_t
      row_bytes() const
      {
        return (std::uint64_t{size[0]} * pixel_bits + 31) / 32 * 4;
      }

      std::uint16_t
      pixel(const unsigned char *row, const std::size_t x) const
      {
        if (pixel_bits > 8)
          {
            const unsigned char *blue = row + x * pixel_bits / 8;
            return grey_value(blue[2], blue[1], blue[0]);
          }
        const unsigned int index = packed_value(row, x, pixel_bits);
        if (index >= palette.size())
          refuse(concatenate(
            "the BMP file is damaged: its palette has no colour ", index, "."));
        return palette[index];
      }

      void
      decode(unsigned int, Slice &slice) override
      {
        in.seekg(static_cast<std::streamoff>(first_byte));
        for (std::size_t i = 0; i < size[1]; ++i)
          {
            const std::string row = next_bytes(in, row_bytes());
            if (row.size() < row_bytes())
              refuse(cut_off);
            const std::size_t y = starts_at_top ? i : size[1] - 1 - i;
            for (std::size_t x = 0; x < size[0]; ++x)
              slice[y * size[0] + x] =
                pixel(reinterpret_cast<const unsigned char *>(row.data()), x);
          }
      }

      std::ifstream              in;
      std::uint64_t              first_byte    = 0;
      unsigned int               pixel_bits    = 0;
      bool                       starts_at_top = false;
      std::vector<std::uint16_t> palette;
    };
  } // namespace

  std::unique_ptr<Image>
  open_bmp(const std::string &path)
  {
    return std::make_unique<Bmp>(path);
  }
} // namespace cutwind::formats
