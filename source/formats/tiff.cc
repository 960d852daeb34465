#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>
#include <cutwind/formats/tiff_description.h>

#include <boost/endian/conversion.hpp>

#include <tiffio.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

namespace cutwind::formats
{
  namespace
  {
    /// A series of pictures, all or some of which are the slices. It takes the
    /// samples as they are stored, since libtiff's RGBA interface would invert
    /// WhiteIsZero and drop bits.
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

        do
          if ((tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) &
               FILETYPE_REDUCEDIMAGE) == 0)
            add_page();
        while (TIFFReadDirectory(file.get()) != 0);
        require(fault.empty() && !pages.empty());

        require(TIFFSetSubDirectory(file.get(), pages[0]) != 0);
        const unsigned int n_samples =
          tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
        const TiffDescription description(
          tag<const char *>(TIFFTAG_IMAGEDESCRIPTION, ""),
          std::uint64_t{size[0]} * size[1] * n_samples,
          n_samples,
          {{tag<float>(TIFFTAG_XRESOLUTION), tag<float>(TIFFTAG_YRESOLUTION)}});
        choose_slices(description, find_pictures(description));
        if (description.voxel_size)
          set_voxel_size(*description.voxel_size, description.units);
        if (description.starts_with_colours)
          warnings.push_back(concatenate(
            "the array's first axis of ",
            n_samples,
            " is stored as the colours of one picture. If it means slices, "
            "write the file with photometric=\"minisblack\"."));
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

        const auto   format = tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
        const Number page_number =
          format == SAMPLEFORMAT_IEEEFP ? Number::real :
          format == SAMPLEFORMAT_INT    ? Number::with_sign :
                                          Number::natural;
        const unsigned int page_depth =
          tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1);
        if (pages.size() > 1 && (page_number != number || page_depth != depth))
          refuse(concatenate(
            "the slices are unequal. Page ",
            pages.size(),
            " has another type of number or another depth than the first."));
        number = page_number;
        depth  = page_depth;

        if (bits == 0 || 64 % bits != 0 || format > SAMPLEFORMAT_VOID ||
            (number == Number::real && bits < 16))
          refuse(concatenate("this kind of TIFF file is not supported. It must "
                             "have whole numbers of 1, 2, 4, 8, 16, 32 or 64 "
                             "bits, or real ones, and has numbers of ",
                             bits,
                             "."));
        if (n_colours() > 1 && (bits > 16 || number != Number::natural))
          refuse("this kind of TIFF file is not supported. Colours must be "
                 "whole numbers of up to 16 bits, without a sign.");
        const unsigned int samples =
          tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
        if (const auto colours = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
            colours > PHOTOMETRIC_PALETTE || samples < n_colours() ||
            samples > n_colours() + 1)
          refuse("this kind of TIFF file is not supported. It must be grey, "
                 "RGB or have a palette.");
      }

      /// Returns their number. Above 4 GB, ImageJ writes a page only for the
      /// first
      /// picture, and tifffile can do so too. Of a page with a depth, libtiff
      /// reads tiles, but only the first picture's strips.
      std::uint64_t
      find_pictures(const TiffDescription &description)
      {
        const std::uint64_t listed   = pages.size() * depth;
        const std::uint64_t n        = description.may_lack_pages ?
                                         std::max(listed, description.n_pictures()) :
                                         listed;
        const bool          is_tiled = TIFFIsTiled(file.get()) != 0;
        if (n == listed && (depth <= 1 || is_tiled))
          return n;

        const std::uint64_t start  = TIFFGetStrileOffset(file.get(), 0);
        const std::uint64_t length = std::filesystem::file_size(path);
        const bool          is_plain =
          pages.size() == 1 && !is_tiled && bits >= 8 &&
          tag<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE &&
          tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) == 1;
        if (!is_plain && depth > 1)
          refuse("a TIFF file with ImageDepth must be tiled, or else grey and "
                 "uncompressed. Save it with a page for each slice.");
        if (!is_plain || start > length ||
            n > (length - start) / picture_bytes())
          refuse(concatenate(
            "the TIFF file should have ",
            n,
            " pages, but lists ",
            pages.size(),
            ". It is cut off, or its description is that of another file."));
        first_unlisted_byte = start;
        return n;
      }

      /// Follows the axes that the file states, if they fit its @p n_pictures.
      void
      choose_slices(const TiffDescription &description,
                    const std::uint64_t    n_pictures)
      {
        const auto &axes = description.axes;
        if (description.n_pictures() != n_pictures)
          {
            if (!axes.empty())
              warnings.push_back(concatenate("the description speaks of ",
                                             description.n_pictures(),
                                             " pictures, but the file has ",
                                             n_pictures,
                                             ". Each is taken as a slice."));
            set_size(size[0], size[1], n_pictures);
            return;
          }

        // Writers call an axis channels or times unless they are told
        // otherwise. But few channels are likely to be true ones.
        const auto count = [&](const auto &fits) {
          return std::count_if(axes.begin(), axes.end(), fits);
        };
        const bool has_z =
          count([](auto &axis) { return axis.letter == 'Z'; }) > 0;
        const auto is_depth = [&](const TiffDescription::Axis &axis) {
          return has_z ?
                   axis.letter == 'Z' :
                   axis.letter != 'C' || (axes.size() == 1 && axis.length > 4 &&
                                          !description.is_composite);
        };
        if (count(is_depth) > 1)
          refuse(concatenate("the TIFF file has ",
                             axes.size() + 2,
                             " axes, and does not say which holds the slices. "
                             "Save one stack of it."));

        std::uint64_t n_slices = 1;
        std::uint64_t stride   = 1;
        for (const TiffDescription::Axis &axis : axes)
          {
            const std::string what =
              concatenate(axis.length,
                          axis.letter == 'C' ? " channels" :
                          axis.letter == 'T' ? " times" :
                                               " stacks");
            if (!is_depth(axis))
              warnings.push_back("the file has " + what +
                                 ", of which only the first is read. To use "
                                 "another, save it alone.");
            else
              {
                n_slices     = axis.length;
                slice_stride = stride;
                if (axis.letter == 'C' || axis.letter == 'T')
                  notes.push_back("The file states no slices, so its " + what +
                                  " are taken as such.");
              }
            stride *= axis.length;
          }
        set_size(size[0], size[1], n_slices);
      }

      std::uint64_t
      picture_bytes() const
      {
        return std::uint64_t{size[0]} * size[1] * bits / 8;
      }

      unsigned int
      n_colours() const
      {
        return tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB ? 3 :
                                                                            1;
      }

      /// The first @p n bytes. TIFFReadEncodedTile() stops after one layer.
      void
      read_tile(const std::uint32_t tile,
                unsigned char      *bytes,
                const tmsize_t      n) const
      {
        TIFF *const tiff = file.get();
        if (n <= TIFFTileSize(tiff))
          return require(n == TIFFReadEncodedTile(tiff, tile, bytes, n));

        const std::uint64_t length = TIFFGetStrileByteCount(tiff, tile);
        require(length > 0 && length <= std::filesystem::file_size(path));
        std::vector<unsigned char> packed(length);
        const auto                 n_packed = static_cast<tmsize_t>(length);
        require(TIFFReadRawTile(tiff, tile, packed.data(), n_packed) ==
                  n_packed &&
                TIFFReadFromUserBuffer(
                  tiff, tile, packed.data(), n_packed, bytes, n) != 0);
      }

      /// One colour at depth @p z of the current page, from its strips or
      /// tiles.
      void
      read_colour(const std::uint16_t colour,
                  const std::uint32_t z,
                  Slice              &slice) const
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
        const std::size_t layers =
          is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEDEPTH, 1) : 1;
        require(width * height > 0 && layers > 0 &&
                width * height <= most_in_slice / layers);

        // The block is decoded from its start, and is not touched beyond its
        // data.
        const std::size_t row_bytes = (width * stride * bits + 7) / 8;
        const std::size_t skipped   = z % layers * height * row_bytes;
        const std::unique_ptr<unsigned char[]> block(
          new unsigned char[skipped + row_bytes * height]);
        for (std::size_t top = 0; top < size[1]; top += height)
          for (std::size_t left = 0; left < size[0]; left += width)
            {
              const std::size_t n_rows = std::min(height, size[1] - top);
              const auto        n =
                static_cast<tmsize_t>(skipped + n_rows * row_bytes);
              const std::uint16_t plane = is_split ? colour : 0;
              if (is_tiled)
                read_tile(TIFFComputeTile(tiff, left, top, z, plane),
                          block.get(),
                          n);
              else
                require(n ==
                        TIFFReadEncodedStrip(tiff,
                                             TIFFComputeStrip(tiff, top, plane),
                                             block.get(),
                                             n));
              for (std::size_t y = 0; y < n_rows; ++y)
                unpack_row(&block[skipped + y * row_bytes],
                           colour - plane,
                           stride,
                           std::min(width, size[0] - left),
                           &slice[(top + y) * size[0] + left]);
            }
      }

      /// libtiff gives the samples in the machine's byte order.
      void
      unpack_row(const unsigned char *row,
                 const std::size_t    first,
                 const std::size_t    stride,
                 const std::size_t    n,
                 double              *values) const
      {
        using boost::endian::order;
        if (bits >= 8)
          unpack(row + first * bits / 8,
                 n,
                 stride,
                 order::native == order::big,
                 values);
        else
          for (std::size_t x = 0; x < n; ++x)
            values[x] = packed_value(row, first + x * stride, bits);
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        const std::uint64_t picture = z * slice_stride;
        if (first_unlisted_byte)
          {
            std::ifstream in = open_file(path);
            in.seekg(static_cast<std::streamoff>(*first_unlisted_byte +
                                                 picture * picture_bytes()));
            const std::string bytes = next_bytes(in, picture_bytes());
            require(bytes.size() == picture_bytes());
            unpack(bytes.data(),
                   slice.size(),
                   1,
                   TIFFIsBigEndian(file.get()) != 0,
                   slice.data());
            return;
          }

        require(TIFFSetSubDirectory(file.get(), pages[picture / depth]) != 0);
        read_colour(0, picture % depth, slice);
        if (n_colours() == 3)
          {
            Slice green(slice.size());
            Slice blue(slice.size());
            read_colour(1, picture % depth, green);
            read_colour(2, picture % depth, blue);
            for (std::size_t i = 0; i < slice.size(); ++i)
              slice[i] = grey_value(static_cast<unsigned int>(slice[i]),
                                    static_cast<unsigned int>(green[i]),
                                    static_cast<unsigned int>(blue[i]));
          }
      }

      /// libtiff's last error.
      std::string fault;

      std::unique_ptr<TIFF, void (*)(TIFF *)> file{nullptr, TIFFClose};

      /// Where in the file each page is described.
      std::vector<std::uint64_t> pages;

      /// The pictures on each page, and those from one slice to the next.
      unsigned int  depth        = 1;
      std::uint64_t slice_stride = 1;

      /// Where the pictures start, if libtiff cannot find them.
      std::optional<std::uint64_t> first_unlisted_byte;
    };
  } // namespace

  std::unique_ptr<Image>
  open_tiff(const std::string &path)
  {
    return std::make_unique<Tiff>(path);
  }
} // namespace cutwind::formats
