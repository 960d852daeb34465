// MetaImage and NRRD: the two kinds of text header that describe raw voxels.

#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>
#include <cutwind/formats/raw.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iomanip>
#include <map>
#include <tuple>

namespace cutwind::formats
{
  namespace
  {
    namespace fs = std::filesystem;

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

        std::ifstream     in = open_file(path);
        const std::string bytes =
          next_bytes(in, std::min(most_bytes, fs::file_size(path)));
        const std::string content = as_utf8(bytes);
        is_wide                   = character_bytes(bytes) > 1;
        n_bytes                   = is_wide ? 0 : bytes.size() - content.size();

        std::istringstream lines(content);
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

      /// As MetaImage has it, the first letter decides.
      bool
      flag(const std::string &key, const bool otherwise = false) const
      {
        const std::string value = word(key);
        if (value.empty())
          return otherwise;
        if (std::string_view("t1f0").find(value[0]) == std::string_view::npos)
          refuse(key, "is neither True nor False.");
        return value[0] == 't' || value[0] == '1';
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

      /// Whether it is in UTF-16.
      bool is_wide = false;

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
      using Number = Image::Number;

      // The canonical names of each type, between blanks.
      static const std::vector<std::tuple<std::string, unsigned int, Number>>
        types = {
          {" metuchar uchar unsignedchar uint8 uint8t ", 1, Number::natural},
          {" metchar signedchar int8 int8t ", 1, Number::with_sign},
          {" metushort ushort unsignedshort unsignedshortint uint16 uint16t ",
           2,
           Number::natural},
          {" metshort short shortint signedshort signedshortint int16 int16t ",
           2,
           Number::with_sign},
          {" metuint metulong uint unsignedint uint32 uint32t ",
           4,
           Number::natural},
          {" metint metlong int signedint int32 int32t ", 4, Number::with_sign},
          {" metulonglong ulonglong unsignedlonglong unsignedlonglongint "
           "uint64 uint64t ",
           8,
           Number::natural},
          {" metlonglong longlong longlongint signedlonglong signedlonglongint "
           "int64 int64t ",
           8,
           Number::with_sign},
          {" metfloat float ", 4, Number::real},
          {" metdouble double ", 8, Number::real}};

      for (const auto &[names, bytes, number] : types)
        if (names.find(" " + canonical(header.text(key)) + " ") !=
            std::string::npos)
          {
            storage.bytes_per_voxel = bytes;
            storage.number          = number;
            return;
          }
      header.refuse(
        key, "is not supported. It must be a type of whole or real numbers.");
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
      if (name.empty() && header.is_wide)
        refuse_file(header.path,
                    "the file is in UTF-16, which has spoilt the voxels that "
                    "follow the header. Export it again.");
      storage.is_compressed = storage.is_compressed || is_packed(name);
      storage.file          = name.empty() ?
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
    if (!header.flag("BinaryData", true))
      header.refuse("BinaryData", "is not supported.");

    storage.is_compressed = header.flag("CompressedData");
    storage.is_big_endian = header.flag("BinaryDataByteOrderMSB") ||
                            header.flag("ElementByteOrderMSB");
    for (const char *const key : {"ElementSize", "ElementSpacing"})
      if (header.has(key))
        read_voxel_size(header, key, n_axes, 1, storage);

    const std::string &name = header.text("ElementDataFile");
    locate_data(header,
                canonical(name) == "local" ? "" : name,
                "HeaderSize",
                storage);
    return open_storage(path, storage);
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
    const std::string endian = header.word("endian");
    if (!endian.empty() && endian != "big" && endian != "little")
      header.refuse("endian", "is neither big nor little.");
    storage.is_big_endian = endian == "big";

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
    for (const char *const key : {"units", "space units"})
      if (header.has(key))
        {
          std::istringstream list(header.text(key));
          for (std::string &unit : storage.units)
            list >> std::quoted(unit);
        }

    locate_data(header,
                header.has("data file") ? header.text("data file") : "",
                "byte skip",
                storage);
    return open_storage(path, storage);
  }


} // namespace cutwind::formats
