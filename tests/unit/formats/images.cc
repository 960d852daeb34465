#include <cutwind/formats/file_bytes.h>

#include <cutwind/base/text.h>

#include <cutwind/formats/image_survey.h>

#include <png.h>
#include <tiffio.h>
#include <zlib.h>

#include <cstring>

#include "../expression/refusal.h"
#include "scratch_folder.h"

namespace cutwind::input_tests
{
  namespace
  {
    /// The rows fill no whole number of bytes, words or tiles.
    constexpr unsigned int columns = 19;
    constexpr unsigned int rows    = 17;
    constexpr unsigned int pixels  = columns * rows;

    /// The value of pixel @p i of slice @p z in all of these tests' images.
    unsigned int
    value(const unsigned int i, const unsigned int z, const unsigned int bits)
    {
      return (i * i * 40503U / 7 + z * 977) % (1U << bits);
    }

    /// Pixels with @p channels equal samples, each packed with its highest bit
    /// first. Those past the image are zero.
    std::string
    packed_row(const unsigned int y,
               const unsigned int z,
               const unsigned int bits,
               const unsigned int channels = 1,
               const unsigned int left     = 0,
               const unsigned int width    = columns)
    {
      std::string row((width * channels * bits + 7) / 8, '\0');
      for (unsigned int bit = 0; bit < width * channels * bits; ++bit)
        if (const unsigned int x = left + bit / bits / channels;
            x < columns &&
            (value(y * columns + x, z, bits) >> (bits - 1 - bit % bits) & 1U) !=
              0)
          row[bit / 8] = static_cast<char>(row[bit / 8] | 0x80 >> bit % 8);
      return row;
    }

    std::string
    swapped(std::string bytes)
    {
      for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
        std::swap(bytes[i], bytes[i + 1]);
      return bytes;
    }

    /// Three slices, big-endian.
    std::string
    raw(const unsigned int bits)
    {
      std::string bytes;
      for (unsigned int row = 0; row < 3 * rows; ++row)
        bytes += packed_row(row % rows, row / rows, bits);
      return bytes;
    }

    std::string
    deflated(const std::string &bytes)
    {
      std::string result(2 * bytes.size(), '\0');
      uLongf      size = result.size();
      compress(reinterpret_cast<Bytef *>(result.data()),
               &size,
               reinterpret_cast<const Bytef *>(bytes.data()),
               bytes.size());
      return result.substr(0, size);
    }

    std::string
    little_endian(const std::vector<std::int64_t> &words)
    {
      std::string bytes;
      for (const std::int64_t word : words)
        for (unsigned int i = 0; i < 4; ++i)
          bytes += static_cast<char>(word >> 8 * i);
      return bytes;
    }

    /// Colour i of a palette has the grey value i.
    std::string
    bmp(const unsigned int pixel_bits,
        const bool         starts_at_top = false,
        const unsigned int z             = 0)
    {
      const unsigned int n_colours = pixel_bits > 8 ? 0 : 1U << pixel_bits;
      const int          height    = starts_at_top ? -int{rows} : int{rows};
      std::string        bytes     = "BM" + little_endian({0,
                                                           0,
                                                           54 + 4 * n_colours,
                                                           40,
                                                           columns,
                                                           height,
                                                           1 + (pixel_bits << 16),
                                                           0,
                                                           0,
                                                           0,
                                                           0,
                                                           0,
                                                           0});
      for (std::int64_t i = 0; i < n_colours; ++i)
        bytes += little_endian({i * 0x010101});
      for (unsigned int y = 0; y < rows; ++y)
        {
          const std::string row = packed_row(starts_at_top ? y : rows - 1 - y,
                                             z,
                                             std::min(pixel_bits, 8U),
                                             (pixel_bits + 7) / 8);
          bytes += row + std::string((4 - row.size() % 4) % 4, '\0');
        }
      return bytes;
    }

  } // namespace

  class ImageFiles : public testing::Test
  {
  protected:
    std::string
    png(const int          bits,
        const int          type,
        const unsigned int channels,
        const int          interlace = PNG_INTERLACE_NONE) const
    {
      FILE       *file   = std::fopen(folder.path("a.png").c_str(), "wb");
      png_structp writer = png_create_write_struct(PNG_LIBPNG_VER_STRING,
                                                   nullptr,
                                                   nullptr,
                                                   nullptr);
      png_infop   info   = png_create_info_struct(writer);
      png_init_io(writer, file);
      png_set_IHDR(writer, info, columns, rows, bits, type, interlace, 0, 0);
      std::vector<png_color> palette;
      for (png_byte i = 0; i < 16; ++i)
        palette.push_back({i, i, i});
      if (type == PNG_COLOR_TYPE_PALETTE)
        png_set_PLTE(writer, info, palette.data(), 16);
      png_set_gAMA(writer, info, 0.3);
      png_write_info(writer, info);
      for (int pass = png_set_interlace_handling(writer); pass > 0; --pass)
        for (unsigned int y = 0; y < rows; ++y)
          png_write_row(writer,
                        reinterpret_cast<png_const_bytep>(
                          packed_row(y, 0, bits, channels).data()));
      png_write_end(writer, nullptr);
      png_destroy_write_struct(&writer, &info);
      std::fclose(file);
      return folder.path("a.png");
    }

    /// Three compressed pages, in tiles of 16 x 16 or strips of 16 rows.
    std::string
    tiff(const unsigned int bits,
         const int          colours,
         const bool         is_tiled    = false,
         const char        *description = "") const
    {
      const unsigned int channels = colours == PHOTOMETRIC_RGB ? 3 : 1;
      const unsigned int width    = is_tiled ? 16 : columns;

      TIFF *file = TIFFOpen(folder.path("a.tif").c_str(), "wb");
      for (unsigned int z = 0; z < 3; ++z)
        {
          TIFFSetField(file, TIFFTAG_IMAGEWIDTH, columns);
          TIFFSetField(file, TIFFTAG_IMAGELENGTH, rows);
          TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, bits);
          TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, channels);
          TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
          TIFFSetField(file, TIFFTAG_PHOTOMETRIC, colours);
          TIFFSetField(file, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
          TIFFSetField(file, TIFFTAG_IMAGEDESCRIPTION, description);
          TIFFSetField(file,
                       is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                       16);
          if (is_tiled)
            TIFFSetField(file, TIFFTAG_TILEWIDTH, width);
          for (unsigned int top = 0, number = 0; top < rows; top += 16)
            for (unsigned int left = 0; left < columns; left += width)
              {
                std::string block;
                for (unsigned int y = top;
                     y < top + 16 && (is_tiled || y < rows);
                     ++y)
                  block += packed_row(y, z, bits, channels, left, width);
                block = bits == 16 ? swapped(block) : block;
                (is_tiled ?
                   TIFFWriteEncodedTile :
                   TIFFWriteEncodedStrip)(file,
                                          number++,
                                          block.data(),
                                          static_cast<tmsize_t>(block.size()));
              }
          TIFFWriteDirectory(file);
        }
      TIFFClose(file);
      return folder.path("a.tif");
    }

    /// Reads the slices backwards, which is the hard way.
    static void
    expect_values(const std::string                &path,
                  const unsigned int                bits,
                  const unsigned int                slices,
                  const std::optional<Image::Size> &size = {})
    {
      const auto image = Image::open(path, size);
      ASSERT_EQ(image->size, (Image::Size{{columns, rows, slices}})) << path;
      for (unsigned int z = slices; z-- > 0;)
        {
          Image::Slice expected(pixels);
          for (unsigned int i = 0; i < pixels; ++i)
            expected[i] = value(i, z, bits);
          EXPECT_EQ(image->read(z, image->whole()), expected)
            << path << ", " << bits << " bits";
        }
    }

    static void
    expect_refused(const std::string                &path,
                   const std::string                &cause,
                   const std::optional<Image::Size> &size = {})
    {
      expect_refusal(
        [&]() {
          ImageSurvey::of({path, size, std::nullopt});
        },
        {cause});
    }

    ScratchFolder     folder;
    const Image::Size size       = {{columns, rows, 3}};
    const std::string meta_image = "NDims = 3\r\nDimSize = 19 17 3\r\n";
    const std::string nrrd = "NRRD0004\n# a: b\ndimension: 3\nsizes: 19 17 3\n";
  };

  TEST_F(ImageFiles, ReadPng)
  {
    for (const int bits : {1, 2, 4, 8, 16})
      expect_values(png(bits, PNG_COLOR_TYPE_GRAY, 1), bits, 1);
    expect_values(png(4, PNG_COLOR_TYPE_PALETTE, 1), 4, 1);
    expect_values(png(8, PNG_COLOR_TYPE_GRAY_ALPHA, 2), 8, 1);
    expect_values(png(16, PNG_COLOR_TYPE_RGB, 3), 16, 1);
    expect_values(png(8, PNG_COLOR_TYPE_RGB_ALPHA, 4, PNG_INTERLACE_ADAM7),
                  8,
                  1);
  }

  TEST_F(ImageFiles, ReadBmp)
  {
    for (const unsigned int bits : {1, 4, 8, 24, 32})
      for (const bool starts_at_top : {false, true})
        expect_values(folder.write("a.BMP", bmp(bits, starts_at_top)),
                      std::min(bits, 8U),
                      1);

    std::string red = bmp(24, true);
    red.replace(54, 3, {0, 0, 100});
    const auto image = Image::open(folder.write("red.bmp", red));
    EXPECT_EQ(image->read(0, image->whole())[0], 30);
  }

  TEST_F(ImageFiles, ReadTheStoredValuesOfTiff)
  {
    for (const bool is_tiled : {false, true})
      for (const int colours :
           {PHOTOMETRIC_MINISBLACK, PHOTOMETRIC_MINISWHITE, PHOTOMETRIC_RGB})
        for (const unsigned int bits : {1, 8, 16})
          expect_values(tiff(bits, colours, is_tiled), bits, 3);
  }

  TEST_F(ImageFiles, ReadSlicesInNaturalOrder)
  {
    folder.write("s9.bmp", bmp(8, false, 0));
    folder.write("s010.bmp", bmp(8, false, 1));
    folder.write("s11.bmp", bmp(8, false, 2));
    folder.write("._s9.bmp", "a file manager's");
    expect_values(folder.path("*.bmp"), 8, 3);
  }

  TEST_F(ImageFiles, ReadRawDataWithAndWithoutHeaders)
  {
    expect_values(folder.write("a.raw", raw(8)), 8, 3, size);
    expect_values(folder.write("b.dat", swapped(raw(16))), 16, 3, size);
    expect_values(folder.write("a.mhd",
                               meta_image +
                                 "ElementType = MET_UCHAR\r\nElementSpacing = "
                                 "1 2 3\r\nElementDataFile = a.raw\r\n"),
                  8,
                  3);
    expect_values(
      folder.write("a.mha",
                   meta_image +
                     "ElementType = MET_USHORT\nBinaryDataByteOrderMSB = "
                     "True\nCompressedData = True\nElementDataFile = LOCAL\n" +
                     deflated(raw(16))),
      16,
      3);
    expect_values(
      folder.write(
        "a.nhdr",
        nrrd + "type: unsigned short\nendian: little\nencoding: raw\nspace "
               "directions: (1,0,0) (0,-2,0) (0,0,3)\ndata file: b.dat"),
      16,
      3);
    expect_values(
      folder.write("b.nrrd",
                   nrrd + "type: uchar\nencoding: raw\nbyte skip: -1\n\nxx" +
                     raw(8)),
      8,
      3);

    gzFile file = gzopen(
      folder.write("a.nrrd", nrrd + "type: uint8\nencoding: gzip\n\n").c_str(),
      "ab");
    gzwrite(file, raw(8).data(), 3 * pixels);
    gzclose(file);
    expect_values(folder.path("a.nrrd"), 8, 3);

    for (const char *const name : {"a.mhd", "a.nhdr"})
      EXPECT_EQ(Image::open(folder.path(name))->voxel_size,
                (Coordinates{{1., 2., 3.}}));
  }

  TEST_F(ImageFiles, AreRefusedWhereverTheyAreCutOff)
  {
    for (const std::string &path :
         {png(8, PNG_COLOR_TYPE_GRAY, 1),
          tiff(8, PHOTOMETRIC_MINISBLACK),
          folder.write("a.bmp", bmp(8)),
          folder.write("a.nrrd",
                       nrrd + "type: uchar\nencoding: raw\n\n" + raw(8)),
          folder.write("a.mha",
                       meta_image +
                         "ElementType = MET_UCHAR\nCompressedData = "
                         "True\nElementDataFile = LOCAL\n" +
                         deflated(raw(8)))})
      {
        for (auto n = static_cast<long>(std::filesystem::file_size(path)) - 30;
             n > 1;
             n -= 13)
          {
            SCOPED_TRACE(concatenate(path, " with ", n, " bytes"));
            std::filesystem::resize_file(path, n);
            expect_refused(path, n < 120 ? path : "cut off");
          }
        std::filesystem::resize_file(path, 0);
        expect_refused(path, "empty");
      }
  }

  TEST_F(ImageFiles, AreUnpackedOnlyUpToALimit)
  {
    const auto append = [&](const std::string &bytes) {
      gzFile file = gzopen(folder.path("a.gz").c_str(), "ab");
      gzwrite(file, bytes.data(), bytes.size());
      gzclose(file);
    };
    const auto read = [&](const std::uint64_t limit) {
      return formats::read_file(folder.path("a.gz"), limit);
    };
    append(std::string(5000, 'a'));
    EXPECT_EQ(read(5000), std::string(5000, 'a'));
    expect_refusal([&]() { read(4999); }, {"unpacks to 5000"});

    // Now the file states only the size of its second part.
    append("b");
    EXPECT_EQ(read(5001).size(), 5001U);
    expect_refusal([&]() { read(5000); }, {"the limit is 5000"});
    std::filesystem::resize_file(folder.path("a.gz"), 30);
    expect_refusal([&]() { read(5001); }, {"cut off"});
  }

  TEST_F(ImageFiles, AreRefusedWithTheCause)
  {
    const std::string data = folder.write("a.raw", raw(8));
    expect_refused(data, "Geometry/Image size");
    expect_refused(
      data,
      "969 bytes of data, but 19 x 17 x 4 voxels of 8 bits take 1292",
      {{{19, 17, 4}}});
    expect_refused(data, "The size is wrong", {{{19, 17, 2}}});
    expect_refused(folder.write("a.jpg", "x"), "not supported");
    expect_refused(folder.write("b.png", "GIF89a"), "not that of a PNG");
    expect_refused(folder.path("c.png"), "no such file");
    expect_refused(folder.path("*.tiff"), "no file");
    expect_refused(folder.path(""), "folder/*.png");
    expect_refused(folder.write("a.bmp", bmp(8)), "Image size says", size);
    expect_refused(
      tiff(8, PHOTOMETRIC_MINISBLACK, false, "ImageJ=1\nimages=400\n"),
      "should have 400 pages");


    const auto header = [&](const std::string &lines) {
      return folder.write("a.mhd", lines + "\nElementDataFile = a.raw\n");
    };
    expect_refused(header(meta_image + "ElementType = MET_FLOAT"),
                   "32 bits take 3876");
    expect_refused(header(meta_image + "ElementType = MET_STRING"),
                   "whole or real numbers");
    expect_refused(header(
                     meta_image +
                     "ElementType = MET_UCHAR\nElementByteOrderMSB = maybe"),
                   "neither True nor False");
    expect_refused(header(
                     "NDims = 3\nElementType = MET_UCHAR\nDimSize = 19 17"),
                   "list of 3 numbers");
    expect_refused(
      header("NDims = 3\nElementType = MET_UCHAR\nDimSize = 1 1 4294967297"),
      "the limit");
    const std::string huge =
      "NDims = 3\nElementType = MET_UCHAR\nCompressedData = True\nDimSize = "
      "2100 2100 2100";
    expect_refused(header(huge), "969 packed bytes");
    std::filesystem::resize_file(data, 10'000'000);
    expect_refused(header(huge), "Geometry/Crop");
    expect_refused(
      folder.write("b.bmp",
                   bmp(8).replace(18, 8, little_endian({90000, 90000}))),
      "the limit");

    folder.write("s1.bmp", bmp(8));
    folder.write("s2.bmp", bmp(8).replace(18, 4, little_endian({18})));
    expect_refused(folder.path("s*.bmp"), "s2.bmp: the slices are unequal");
  }
} // namespace cutwind::input_tests
