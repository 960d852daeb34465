#include <cutwind/formats/image_readers.h>

#include <boost/endian/conversion.hpp>

#include <png.h>

#include <csetjmp>

namespace cutwind::formats
{
  namespace
  {
    /// One pass of libpng through a file.
    class Decoder
    {
    public:
      explicit Decoder(const std::string &path)
        : path(path)
        , in(open_file(path))
        , png(png_create_read_struct(PNG_LIBPNG_VER_STRING,
                                     this,
                                     fail,
                                     [](png_structp, png_const_charp) {}))
        , info(png_create_info_struct(png))
      {
        png_set_read_fn(png, this, read);

        // Image has limits of its own, with better messages.
        png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      }

      Decoder(const Decoder &) = delete;

      ~Decoder()
      {
        png_destroy_read_struct(&png, &info, nullptr);
      }

      /// libpng leaves @p calls by a long jump at a fault, so they must not
      /// create an object with a destructor.
      template <typename Calls>
      void
      run(const Calls &calls)
      {
        if (setjmp(png_jmpbuf(png)) != 0)
          refuse_file(path,
                      "the PNG file is cut off or damaged: " + fault + ".");
        calls(png, info);
      }

    private:
      static void
      fail(png_structp png, png_const_charp message)
      {
        static_cast<Decoder *>(png_get_error_ptr(png))->fault = message;
        png_longjmp(png, 1);
      }

      static void
      read(png_structp png, png_bytep bytes, const std::size_t n)
      {
        if (!static_cast<Decoder *>(png_get_io_ptr(png))
               ->in.read(reinterpret_cast<char *>(bytes),
                         static_cast<std::streamsize>(n)))
          png_error(png, "it ends too soon");
      }

      std::string   path;
      std::string   fault;
      std::ifstream in;
      png_structp   png;
      png_infop     info;
    };

    class Png : public Image
    {
    public:
      explicit Png(const std::string &path)
        : Image(path)
      {
        png_uint_32 columns = 0;
        png_uint_32 rows    = 0;
        Decoder(path).run([&](png_structp png, png_infop info) {
          png_read_info(png, info);
          columns     = png_get_image_width(png, info);
          rows        = png_get_image_height(png, info);
          has_palette = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
          bits        = has_palette ? 8 : png_get_bit_depth(png, info);
        });
        set_size(columns, rows, 1);
        refuse_animation();
      }

    private:
      /// libpng would give the first frame alone. The chunk "acTL" starts with
      /// the number of frames, and comes before the data.
      void
      refuse_animation() const
      {
        std::ifstream in = open_file(path);
        for (std::streamoff position = 8;;)
          {
            const std::string chunk = next_bytes(in.seekg(position), 12);
            if (chunk.size() < 12 || chunk.substr(4, 4) == "IDAT")
              return;
            const auto word = [&](const std::size_t i) {
              return boost::endian::load_big_u32(
                reinterpret_cast<const unsigned char *>(&chunk[i]));
            };
            if (chunk.substr(4, 4) == "acTL" && word(8) > 1)
              refuse("an animated PNG file is not supported. Save its " +
                     std::to_string(word(8)) +
                     " frames as a TIFF stack, or as folder/*.png.");
            position += 12 + std::streamoff{word(0)};
          }
      }


      void
      decode(unsigned int, Slice &slice) override
      {
        Decoder     decoder(path);
        std::size_t channels  = 0;
        std::size_t row_bytes = 0;
        decoder.run([&](png_structp png, png_infop info) {
          png_read_info(png, info);
          if (png_get_image_width(png, info) != size[0] ||
              png_get_image_height(png, info) != size[1])
            png_error(png, "it has changed since it was opened");
          if (has_palette)
            png_set_palette_to_rgb(png);
          png_set_interlace_handling(png);
          png_read_update_info(png, info);
          channels  = png_get_channels(png, info);
          row_bytes = png_get_rowbytes(png, info);
        });

        std::vector<png_byte>  bytes(row_bytes * size[1]);
        std::vector<png_bytep> rows(size[1]);
        for (std::size_t y = 0; y < size[1]; ++y)
          rows[y] = &bytes[y * row_bytes];
        decoder.run([&](png_structp png, png_infop) {
          png_read_image(png, rows.data());
          png_read_end(png, nullptr);
        });

        for (std::size_t y = 0; y < size[1]; ++y)
          for (std::size_t x = 0; x < size[0]; ++x)
            {
              const auto channel = [&](const unsigned int c) {
                return packed_value(rows[y], x * channels + c, bits);
              };
              slice[y * size[0] + x] =
                channels < 3 ? channel(0) :
                               grey_value(channel(0), channel(1), channel(2));
            }
      }

      bool has_palette = false;
    };
  } // namespace

  std::unique_ptr<Image>
  open_png(const std::string &path)
  {
    return std::make_unique<Png>(path);
  }
} // namespace cutwind::formats
