#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <tiffio.h>

#include <algorithm>
#include <cstdio>
#include <cstring>

namespace cutwind::formats
{
  namespace
  {
    /// A page for each slice. It takes the samples as they are stored, since
    /// libtiff's RGBA interface would invert WhiteIsZero and drop bits.
    class Tiff : public Image
    {
    public:
      explicit Tiff(const std::string &path)
        : Image(path)
      {
        TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
        TIFFOpenOptionsSetErrorHandlerExtR(options, keep_message, &fault);
        TIFFOpenOptionsSetWarningHandlerExtR(options, keep_message, nullptr);

        // "m" keeps libtiff from mapping the whole file into memory.
        file.reset(TIFFOpenExt(path.c_str(), "rm", options));
        TIFFOpenOptionsFree(options);
        require(file != nullptr);

        const std::string description =
          tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, "");
        do
          if ((tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) &
               FILETYPE_REDUCEDIMAGE) == 0)
            add_page();
        while (TIFFReadDirectory(file.get()) != 0);
        require(fault.empty() && !pages.empty());
        check_imagej_stack(description);
      }

    private:
      static int
      keep_message(TIFF *,
                   void *text,
                   const char *,
                   const char *format,
                   va_list     arguments)
      {
        std::array<char, 200> message;
        std::vsnprintf(message.data(), message.size(), format, arguments);
        if (text != nullptr)
          *static_cast<std::string *>(text) = message.data();
        return 1;
      }

      void
      require(const bool is_sound) const
      {
        if (!is_sound)
          refuse("the TIFF file is cut off or damaged" +
                 (fault.empty() ? "" : ": " + fault) + ".");
      }

      /// A field of the current page, or else its default.
      template <typename T>
      T
      tag(const std::uint32_t number, T value = {}) const
      {
        TIFFGetFieldDefaulted(file.get(), number, &value);
        return value;
      }

      void
      add_page()
      {
        const Size         page = {{tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                    tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                                    1}};
        const unsigned int page_bits =
          tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
        if (!pages.empty() &&
            (page != Size{{size[0], size[1], 1}} || page_bits != bits))
          refuse(concatenate("the slices are unequal. Page ",
                             pages.size() + 1,
                             " has ",
                             size_text(page),
                             " pixels of ",
                             page_bits,
                             " bits, and the first has ",
                             size[0],
                             " x ",
                             size[1],
                             " of ",
                             bits,
                             "."));
        pages.push_back(TIFFCurrentDirOffset(file.get()));
        set_size(page[0], page[1], pages.size());
        bits = page_bits;

        if (bits == 0 || 16 % bits != 0 ||
            tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_IEEEFP)
          refuse(concatenate(
            "this kind of TIFF file is not supported. It must have whole "
            "numbers of 1, 2, 4, 8 or 16 bits, and has numbers of ",
            bits,
            "."));
        const unsigned int samples =
          tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
        if (const auto colours = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
            colours > PHOTOMETRIC_PALETTE || samples < n_colours() ||
            samples > n_colours() + 1)
          refuse("this kind of TIFF file is not supported. It must be grey, "
                 "RGB or have a palette.");
      }

      /// Above 4 GB, ImageJ lists only the first of a stack's pages.
      void
      check_imagej_stack(const std::string &description) const
      {
        const auto entry = [&](const std::string &key) {
          const std::size_t at = description.find("\n" + key + "=");
          return at == std::string::npos ?
                   1 :
                   std::strtoul(&description[at + key.size() + 2], nullptr, 10);
        };
        if (description.rfind("ImageJ=", 0) != 0)
          return;
        if (entry("images") > size[2])
          refuse(concatenate("the TIFF file should have ",
                             entry("images"),
                             " pages, but lists ",
                             size[2],
                             ". It is cut off, or an ImageJ stack above 4 GB, "
                             "which must be saved as raw data or as slices."));
        if (entry("channels") > 1 ||
            (entry("slices") > 1 && entry("frames") > 1))
          refuse("an ImageJ hyperstack is not supported. Save one channel and "
                 "one frame of it.");
      }

      unsigned int
      n_colours() const
      {
        return tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB ? 3 :
                                                                            1;
      }

      /// One colour of the current page, from its strips or tiles.
      void
      read_colour(const std::uint16_t colour, Slice &slice) const
      {
        TIFF *const tiff     = file.get();
        const bool  is_tiled = TIFFIsTiled(tiff) != 0;
        const bool  is_split =
          tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
        const std::size_t stride =
          is_split ? 1 : tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
        const std::size_t width =
          is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : size[0];
        const std::size_t height =
          is_tiled ?
            tag<std::uint32_t>(TIFFTAG_TILELENGTH) :
            std::min(size[1], tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP));
        require(width * height > 0 && width * height <= most_in_slice);

        const std::size_t          row_bytes = (width * stride * bits + 7) / 8;
        std::vector<unsigned char> block(row_bytes * height);
        for (std::size_t top = 0; top < size[1]; top += height)
          for (std::size_t left = 0; left < size[0]; left += width)
            {
              const std::size_t   n_rows = std::min(height, size[1] - top);
              const auto          n = static_cast<tmsize_t>(n_rows * row_bytes);
              const std::uint16_t plane = is_split ? colour : 0;
              require(
                n == (is_tiled ?
                        TIFFReadEncodedTile(
                          tiff,
                          TIFFComputeTile(tiff, left, top, 0, plane),
                          block.data(),
                          n) :
                        TIFFReadEncodedStrip(tiff,
                                             TIFFComputeStrip(tiff, top, plane),
                                             block.data(),
                                             n)));
              for (std::size_t y = 0; y < n_rows; ++y)
                for (std::size_t x = 0; x < std::min(width, size[0] - left);
                     ++x)
                  slice[(top + y) * size[0] + left + x] =
                    sample(&block[y * row_bytes], x * stride + colour - plane);
            }
      }

      /// libtiff gives 16 bits in the machine's byte order.
      std::uint16_t
      sample(const unsigned char *row, const std::size_t i) const
      {
        if (bits < 16)
          return bits == 8 ? row[i] : packed_value(row, i, bits);
        std::uint16_t value = 0;
        std::memcpy(&value, row + 2 * i, 2);
        return value;
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        require(TIFFSetSubDirectory(file.get(), pages[z]) != 0);
        read_colour(0, slice);
        if (n_colours() == 3)
          {
            Slice green(slice.size());
            Slice blue(slice.size());
            read_colour(1, green);
            read_colour(2, blue);
            for (std::size_t i = 0; i < slice.size(); ++i)
              slice[i] = grey_value(slice[i], green[i], blue[i]);
          }
        if (tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_INT)
          refuse_negative_values(slice);
      }

      /// libtiff's last error.
      std::string fault;

      std::unique_ptr<TIFF, void (*)(TIFF *)> file{nullptr, TIFFClose};

      /// Where in the file each page is described.
      std::vector<std::uint64_t> pages;
    };
  } // namespace

  std::unique_ptr<Image>
  open_tiff(const std::string &path)
  {
    return std::make_unique<Tiff>(path);
  }
} // namespace cutwind::formats
