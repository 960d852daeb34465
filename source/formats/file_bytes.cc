#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/file_bytes.h>

#include <boost/locale/encoding_utf.hpp>

#include <fnmatch.h>
#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <memory>

namespace cutwind::formats
{
  namespace fs = std::filesystem;

  namespace
  {
    /// With its numbers padded by zeros, "s2" sorts before "s10".
    std::string
    natural_key(const std::string &name)
    {
      constexpr std::ptrdiff_t digits = 20;

      std::string key;
      for (auto first = name.begin(); first != name.end();)
        if (is_digit(*first))
          {
            const auto last = std::find_if_not(first, name.end(), is_digit);
            key.append(digits - std::min(digits, last - first), '0')
              .append(first, last);
            first = last;
          }
        else
          key += *first++;
      return key;
    }
  } // namespace

  void
  refuse_file(const std::string &path, const std::string &cause)
  {
    throw InputError(printable(path) + ": " + printable(cause));
  }

  std::ifstream
  open_file(const std::string &path)
  {
    std::error_code error;
    if (fs::is_directory(path, error))
      refuse_file(path,
                  "this is a folder. Name its slices, as in folder/*.png.");
    if (!fs::is_regular_file(path, error))
      refuse_file(path, "there is no such file.");
    std::ifstream in(path, std::ios::binary);
    if (!in)
      refuse_file(path, "the file cannot be read.");
    if (in.peek() == std::ifstream::traits_type::eof())
      refuse_file(path, "the file is empty.");
    return in;
  }

  std::string
  next_bytes(std::istream &in, const std::size_t n)
  {
    std::string bytes(n, '\0');
    in.read(bytes.data(), static_cast<std::streamsize>(n));
    bytes.resize(in.gcount());
    return bytes;
  }

  bool
  is_packed(const std::string &path)
  {
    return canonical(fs::path(path).extension().string()) == ".gz";
  }

  std::string
  file_kind(const std::string &path)
  {
    const fs::path name =
      is_packed(path) ? fs::path(path).stem() : fs::path(path);
    return canonical(name.extension().string());
  }

  std::uint32_t
  stated_size(const std::string &path)
  {
    std::ifstream in = open_file(path);
    in.seekg(-4, std::ios::end);
    const std::string bytes = next_bytes(in, 4);
    std::uint32_t     size  = 0;
    for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte)
      size = 256 * size + static_cast<unsigned char>(*byte);
    return size;
  }

  std::string
  read_file(const std::string &path, const std::uint64_t most_bytes)
  {
    std::ifstream       in     = open_file(path);
    const std::uint64_t length = fs::file_size(path);
    const std::string   limit =
      concatenate(" bytes, and the limit is ", most_bytes, ".");
    if (length > most_bytes)
      refuse_file(path, concatenate("the file has ", length, limit));
    if (next_bytes(in, 3) != "\x1f\x8b\x08")
      {
        in.clear();
        std::string bytes = next_bytes(in.seekg(0), length);
        if (bytes.size() < length)
          refuse_file(path, "the file cannot be read.");
        return bytes;
      }

    const std::string   damaged = "the gzip data is cut off or damaged.";
    const std::uint64_t stated  = stated_size(path);
    if (stated > most_packing * length)
      refuse_file(path, damaged);
    if (stated > most_bytes)
      refuse_file(path,
                  concatenate("the file is cut off, or unpacks to ",
                              stated,
                              limit));

    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(),
                                                                 "rb"),
                                                          gzclose);
    std::string                                      bytes;
    bytes.reserve(stated);
    std::vector<char> block(1U << 16);
    for (int n = 0; (n = gzread(file.get(), block.data(), block.size())) > 0;)
      {
        if (bytes.size() + n > most_bytes)
          refuse_file(path,
                      concatenate("the file unpacks to over ",
                                  bytes.size(),
                                  limit));
        bytes.append(block.data(), n);
      }
    int error = Z_ERRNO;
    gzerror(file.get(), &error);
    if (error != Z_OK)
      refuse_file(path, damaged);
    return bytes;
  }

  unsigned int
  character_bytes(const std::string_view text)
  {
    const auto is_zero = [&](const std::size_t i) { return text[i] == '\0'; };
    const std::string_view mark = text.substr(0, 2);
    return mark == "\xFF\xFE" || mark == "\xFE\xFF" ||
               (text.size() >= 4 && is_zero(0) != is_zero(1) &&
                is_zero(0) == is_zero(2) && is_zero(1) == is_zero(3)) ?
             2 :
             1;
  }

  std::string
  as_utf8(std::string text)
  {
    if (character_bytes(text) == 2)
      {
        const unsigned int high = text[0] == '\0' || text[0] == '\xFE' ? 0 : 1;
        std::u16string     units(text.size() / 2, 0);
        for (std::size_t i = 0; i < units.size(); ++i)
          units[i] = 256 * static_cast<unsigned char>(text[2 * i + high]) +
                     static_cast<unsigned char>(text[2 * i + 1 - high]);
        text = boost::locale::conv::utf_to_utf<char>(units);
      }
    if (text.rfind("\uFEFF", 0) == 0)
      text.erase(0, 3);
    return text;
  }

  bool
  is_pattern(const std::string &path)
  {
    return fs::path(path).filename().string().find('*') != std::string::npos;
  }

  std::vector<std::string>
  matching_files(const std::string &pattern)
  {
    const fs::path  absolute = fs::absolute(pattern);
    std::error_code error;

    std::vector<std::pair<std::string, std::string>> found;
    std::string                                      hint;
    for (const auto &entry :
         fs::directory_iterator(absolute.parent_path(), error))
      {
        const fs::path name    = entry.path().filename();
        const auto     matches = [&](const int flags) {
          return fnmatch(absolute.filename().c_str(),
                         name.c_str(),
                         FNM_PERIOD | flags) == 0;
        };
        if (matches(0))
          found.emplace_back(natural_key(name), entry.path());
        else if (matches(FNM_CASEFOLD))
          hint = " Upper and lower case differ, so it misses " +
                 quote(name.string()) + ".";
      }
    if (found.empty())
      refuse_file(pattern, "no file has such a name." + hint);

    std::sort(found.begin(), found.end());
    std::vector<std::string> files;
    files.reserve(found.size());
    for (const auto &entry : found)
      files.push_back(entry.second);
    return files;
  }
} // namespace cutwind::formats
