#include <cutwind/base/exceptions.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/limits.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <string_view>
#include <system_error>

namespace cutwind::input
{
  namespace
  {
    using namespace std::string_view_literals;

    template <typename Unit>
    std::string
    from_wide_units(const std::string &bytes, const bool is_big_endian)
    {
      std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
      for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i)
        {
          const std::size_t byte = i % sizeof(Unit);
          const std::size_t shift =
            8 * (is_big_endian ? sizeof(Unit) - 1 - byte : byte);
          units[i / sizeof(Unit)] |= Unit(static_cast<unsigned char>(bytes[i]))
                                     << shift;
        }

      try
        {
          if (bytes.size() % sizeof(Unit) == 0)
            return boost::locale::conv::utf_to_utf<char>(
              units, boost::locale::conv::stop);
        }
      catch (const boost::locale::conv::conversion_error &)
        {
          // Reported below, like a file that ends within a character.
        }
      throw InputError(
        "the file is damaged, or is not text. Save it as UTF-8.");
    }

    std::string
    from_narrow_units(const std::string &bytes)
    {
      using namespace boost::locale::utf;

      std::string text;
      for (auto begin = bytes.begin(); begin != bytes.end();)
        {
          auto             end  = begin;
          const code_point code = utf_traits<char>::decode(end, bytes.end());
          if (code != illegal && code != incomplete)
            text.append(begin, end);
          else
            {
              // The non-breaking space of Latin-1 and its relatives
              text += *begin == '\xA0' ? " " : replacement_character;
              end = begin + 1;
            }
          begin = end;
        }
      return text;
    }

    /// Without a byte-order mark, the zeros of the first character tell the
    /// form, since a parameter file starts with ASCII.
    std::string
    to_utf8(const std::string &bytes)
    {
      const auto has = [&](const std::size_t      position,
                           const std::string_view mark) {
        return bytes.size() >= position &&
               bytes.compare(position, mark.size(), mark) == 0;
      };

      if (has(0, "\0\0"sv))
        return from_wide_units<char32_t>(bytes, true);
      if (has(2, "\0\0"sv))
        return from_wide_units<char32_t>(bytes, false);
      if (has(0, "\xFE\xFF") || has(0, "\0"sv))
        return from_wide_units<char16_t>(bytes, true);
      if (has(0, "\xFF\xFE") || has(1, "\0"sv))
        return from_wide_units<char16_t>(bytes, false);
      return from_narrow_units(bytes);
    }
  } // namespace

  std::string
  read_bytes(const std::string &path)
  {
    const auto close = [](std::FILE *file) { std::fclose(file); };
    const std::unique_ptr<std::FILE, decltype(close)> file(
      std::fopen(path.c_str(), "rb"), close);

    std::string            bytes;
    std::array<char, 4096> block{};
    while (file && bytes.size() <= limits::file_bytes &&
           std::feof(file.get()) == 0 && std::ferror(file.get()) == 0)
      bytes.append(block.data(),
                   std::fread(block.data(), 1, block.size(), file.get()));

    if (!file || std::ferror(file.get()) != 0)
      throw InputError("cannot read the file: " +
                       std::generic_category().message(errno) + ".");
    return bytes;
  }

  std::string
  decode(const std::string &bytes)
  {
    std::string text = to_utf8(bytes);
    if (text.find('\0') != std::string::npos)
      throw InputError("the file is not text: it holds null bytes.");

    // The byte-order mark, and the end-of-file mark of DOS
    if (text.rfind("\uFEFF", 0) == 0)
      text.erase(0, 3);
    if (!text.empty() && text.back() == '\x1A')
      text.pop_back();

    for (const char *line_end :
         {"\r\r\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"})
      boost::algorithm::replace_all(text, line_end, "\n");
    return text;
  }
} // namespace cutwind::input
