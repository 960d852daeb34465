// Raw voxels, and the two kinds of text header that describe them.

#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/zlib.hpp>
#include <boost/iostreams/filtering_stream.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

namespace cutwind::formats
{
  namespace
  {
    namespace fs = std::filesystem;

    /// Where the voxels are, and how they are stored.
    struct Storage
    {
      std::string                  file;
      std::array<std::uint64_t, 3> size = {{1, 1, 1}};

      /// Nothing if the voxels are the last bytes of the file.
      std::optional<std::uint64_t> first_byte = 0;

      unsigned int               bytes_per_voxel = 1;
      bool                       is_signed       = false;
      bool                       is_big_endian   = false;
      bool                       is_compressed   = false;
      std::optional<Coordinates> voxel_size      = {};
    };

    class Raw : public Image
    {
    public:
      Raw(const std::string &path, const Storage &storage)
        : Image(path)
        , storage(storage)
      {
        set_size(storage.size[0], storage.size[1], storage.size[2]);
        bits       = 8 * storage.bytes_per_voxel;
        voxel_size = storage.voxel_size;
        file       = open_file(storage.file);

        const std::uint64_t length = fs::file_size(storage.file);
        const std::uint64_t needed = slice_bytes() * size[2];
        first_byte                 = std::min(length,
                              storage.first_byte.value_or(
                                length - std::min(length, needed)));
        if (!storage.is_compressed && length - first_byte != needed)
          refuse_file(storage.file,
                      concatenate("the file has ",
                                  length - first_byte,
                                  " bytes of data, but ",
                                  size_text(size),
                                  " voxels of ",
                                  bits,
                                  " bits take ",
                                  needed,
                                  length - first_byte < needed ?
                                    ". It is cut off, or the size is wrong." :
                                    ". The size is wrong."));
      }

    private:
      std::uint64_t
      slice_bytes() const
      {
        return std::uint64_t{size[0]} * size[1] * storage.bytes_per_voxel;
      }

      /// Compressed data can be read only from its start.
      std::string
      inflate_slice(const unsigned int z)
      {
        if (inflated.empty() || z < next_slice)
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
            next_slice = 0;
          }
        inflated.ignore(
          static_cast<std::streamsize>((z - next_slice) * slice_bytes()));
        std::string bytes = next_bytes(inflated, slice_bytes());
        next_slice        = z + 1;

        // Reading past the end also tests the checksum.
        if (next_slice == size[2] && !next_bytes(inflated, 1).empty())
          refuse("there is more data than " + size_text(size) +
                 " voxels take. The size is wrong.");
        return inflated.bad() ? "" : bytes;
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        if (!storage.is_compressed)
          file.seekg(
            static_cast<std::streamoff>(first_byte + z * slice_bytes()));
        const std::string bytes = storage.is_compressed ?
                                    inflate_slice(z) :
                                    next_bytes(file, slice_bytes());
        if (bytes.size() < slice_bytes())
          refuse_file(storage.file, "the data is cut off or damaged.");

        const auto *data =
          reinterpret_cast<const unsigned char *>(bytes.data());
        const unsigned int high = storage.is_big_endian ? 0 : 1;
        if (bits == 8)
          std::copy_n(data, slice.size(), slice.begin());
        else
          for (std::size_t i = 0; i < slice.size(); ++i)
            slice[i] = 256 * data[2 * i + high] + data[2 * i + 1 - high];
        if (storage.is_signed)
          refuse_negative_values(slice);
      }

      const Storage                       storage;
      std::ifstream                       file;
      std::uint64_t                       first_byte = 0;
      boost::iostreams::filtering_istream inflated;
      unsigned int                        next_slice = 0;
    };

    /// The lines "key = value" or "key: value" at the start of a file. Keys and
    /// words are compared in their canonical form.
    class Header
    {
    public:
      /// It ends after the line of @p last_key. If that is empty, it ends with
      /// an empty line.
      Header(const std::string &path,
             const char         separator,
             const std::string &last_key)
        : path(path)
      {
        constexpr std::uintmax_t most_bytes = 1 << 20;

        std::ifstream      in = open_file(path);
        std::istringstream lines(
          next_bytes(in, std::min(most_bytes, fs::file_size(path))));
        for (std::string line; std::getline(lines, line);)
          {
            n_bytes += line.size() + 1;
            const std::size_t at  = line.find(separator);
            const std::string key = canonical(trimmed(line.substr(0, at)));
            if (at != std::string::npos)
              fields.emplace(key, trimmed(line.substr(at + 1)));
            if (key == last_key)
              break;
          }
      }

      bool
      has(const std::string &key) const
      {
        return fields.count(canonical(key)) > 0;
      }

      const std::string &
      text(const std::string &key) const
      {
        if (!has(key))
          refuse_file(path,
                      "the header has no " + quote(key) +
                        ". It is cut off, or of another format.");
        return fields.at(canonical(key));
      }

      /// Empty if the key is missing.
      std::string
      word(const std::string &key) const
      {
        return has(key) ? canonical(text(key)) : "";
      }

      /// Exactly @p n numbers, between blanks, commas or parentheses.
      std::vector<double>
      numbers(const std::string &key, const std::size_t n) const
      {
        std::string list = text(key);
        std::replace_if(
          list.begin(),
          list.end(),
          [](const char c) { return c == ',' || c == '(' || c == ')'; },
          ' ');
        std::istringstream  in(list);
        std::vector<double> values(n);
        for (double &value : values)
          in >> value;
        if (std::string rest; !in || in >> rest)
          refuse(key, concatenate("is not a list of ", n, " numbers."));
        return values;
      }

      /// The same for whole numbers that are at least @p lowest.
      std::vector<double>
      whole_numbers(const std::string &key,
                    const std::size_t  n,
                    const double       lowest = 0.) const
      {
        std::vector<double> values = numbers(key, n);
        for (const double value : values)
          if (value < lowest || value > 1e15 || value != std::floor(value))
            refuse(key, "is out of range.");
        return values;
      }

      [[noreturn]] void
      refuse(const std::string &key, const std::string &cause) const
      {
        refuse_file(path,
                    "the header's " + key + " " + quote(text(key)) + " " +
                      cause);
      }

      const std::string path;
      std::uint64_t     n_bytes = 0;

    private:
      std::map<std::string, std::string> fields;
    };

    /// Returns the number of axes.
    unsigned int
    read_size(const Header      &header,
              const std::string &axes_key,
              const std::string &size_key,
              Storage           &storage)
    {
      const double n_axes = header.numbers(axes_key, 1)[0];
      if (n_axes != 2. && n_axes != 3.)
        header.refuse(axes_key, "is not supported. It must be 2 or 3.");
      const auto size = header.whole_numbers(size_key, n_axes == 2. ? 2 : 3);
      std::copy(size.begin(), size.end(), storage.size.begin());
      return size.size();
    }

    void
    read_type(const Header &header, const std::string &key, Storage &storage)
    {
      // The bytes of each type, negative if it has a sign.
      static const std::map<std::string, int> types = {
        {"metuchar", 1},         {"uchar", 1},
        {"unsignedchar", 1},     {"uint8", 1},
        {"uint8t", 1},           {"metchar", -1},
        {"signedchar", -1},      {"int8", -1},
        {"int8t", -1},           {"metushort", 2},
        {"ushort", 2},           {"unsignedshort", 2},
        {"unsignedshortint", 2}, {"uint16", 2},
        {"uint16t", 2},          {"metshort", -2},
        {"short", -2},           {"shortint", -2},
        {"signedshort", -2},     {"signedshortint", -2},
        {"int16", -2},           {"int16t", -2}};

      const auto type = types.find(canonical(header.text(key)));
      if (type == types.end())
        header.refuse(
          key, "is not supported. It must be whole numbers of 8 or 16 bits.");
      storage.bytes_per_voxel = std::abs(type->second);
      storage.is_signed       = type->second < 0;
    }

    /// Each of the @p n_axes has a vector of @p n_components in the header.
    void
    read_voxel_size(const Header      &header,
                    const std::string &key,
                    const std::size_t  n_axes,
                    const std::size_t  n_components,
                    Storage           &storage)
    {
      const auto  values = header.numbers(key, n_axes * n_components);
      Coordinates edges  = {};
      for (std::size_t i = 0; i < values.size(); ++i)
        edges[i / n_components] =
          std::hypot(edges[i / n_components], values[i]);
      edges[2] = n_axes == 2 ? edges[0] : edges[2];
      for (const double edge : edges)
        if (!(edge > 1e-30 && edge < 1e30))
          header.refuse(key, "is out of range.");
      storage.voxel_size = edges;
    }

    /// The data follows the header unless @p name is that of another file. It
    /// starts after as many bytes as @p skip_key says, or for -1 ends the file.
    void
    locate_data(const Header      &header,
                const std::string &name,
                const std::string &skip_key,
                Storage           &storage)
    {
      if (name.rfind("LIST", 0) == 0 || name.find("%0") != std::string::npos ||
          name.find("%d") != std::string::npos)
        refuse_file(header.path,
                    "a list of data files is not supported. Name the slices as "
                    "folder/*.png instead.");
      storage.file = name.empty() ?
                       header.path :
                       (fs::path(header.path).parent_path() / name).string();

      const double skip =
        header.has(skip_key) ? header.whole_numbers(skip_key, 1, -1.)[0] : 0.;
      if (skip != 0. && storage.is_compressed)
        header.refuse(skip_key, "is not supported with compression.");
      if (skip < 0.)
        storage.first_byte.reset();
      else
        storage.first_byte = static_cast<std::uint64_t>(skip) +
                             (name.empty() ? header.n_bytes : 0);
    }
  } // namespace

  std::unique_ptr<Image>
  open_meta_image(const std::string &path)
  {
    const Header       header(path, '=', "elementdatafile");
    Storage            storage;
    const unsigned int n_axes = read_size(header, "NDims", "DimSize", storage);
    read_type(header, "ElementType", storage);
    if (const std::string key = "ElementNumberOfChannels";
        header.has(key) && header.text(key) != "1")
      header.refuse(key, "is not supported.");
    if (header.word("BinaryData") == "false")
      header.refuse("BinaryData", "is not supported.");

    storage.is_compressed = header.word("CompressedData") == "true";
    storage.is_big_endian = header.word("BinaryDataByteOrderMSB") == "true" ||
                            header.word("ElementByteOrderMSB") == "true";
    for (const char *const key : {"ElementSize", "ElementSpacing"})
      if (header.has(key))
        read_voxel_size(header, key, n_axes, 1, storage);

    const std::string &name = header.text("ElementDataFile");
    locate_data(header,
                canonical(name) == "local" ? "" : name,
                "HeaderSize",
                storage);
    return std::make_unique<Raw>(path, storage);
  }

  std::unique_ptr<Image>
  open_nrrd(const std::string &path)
  {
    const Header       header(path, ':', "");
    Storage            storage;
    const unsigned int n_axes =
      read_size(header, "dimension", "sizes", storage);
    read_type(header, "type", storage);
    if (header.has("line skip") && header.text("line skip") != "0")
      header.refuse("line skip", "is not supported.");
    if (const std::string kinds = header.word("kinds");
        kinds.find("color") != std::string::npos ||
        kinds.find("vector") != std::string::npos)
      header.refuse("kinds", "is not supported.");

    const std::string encoding = canonical(header.text("encoding"));
    storage.is_compressed      = encoding == "gzip" || encoding == "gz";
    if (encoding != "raw" && !storage.is_compressed)
      header.refuse("encoding", "is not supported. It must be raw or gzip.");
    storage.is_big_endian = header.word("endian") == "big";

    if (header.has("space directions"))
      {
        const std::string &vectors = header.text("space directions");
        read_voxel_size(header,
                        "space directions",
                        n_axes,
                        std::count(vectors.begin(), vectors.end(), ',') /
                            n_axes +
                          1,
                        storage);
      }
    else if (header.has("spacings") &&
             header.word("spacings").find("nan") == std::string::npos)
      read_voxel_size(header, "spacings", n_axes, 1, storage);

    locate_data(header,
                header.has("data file") ? header.text("data file") : "",
                "byte skip",
                storage);
    return std::make_unique<Raw>(path, storage);
  }

  std::unique_ptr<Image>
  open_raw(const std::string &path, const Image::Size &size)
  {
    open_file(path);
    Storage storage{path, {{size[0], size[1], size[2]}}};
    if (fs::file_size(path) == std::uint64_t{2} * size[0] * size[1] * size[2])
      storage.bytes_per_voxel = 2;
    return std::make_unique<Raw>(path, storage);
  }
} // namespace cutwind::formats
