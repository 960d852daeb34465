#include <cutwind/base/names.h>
#include <cutwind/base/spelling.h>

#include <boost/locale/utf.hpp>

#include <charconv>

namespace cutwind
{
  namespace
  {
    /// The bytes of the first character, or one byte if it is not UTF-8.
    std::string_view
    leading_bytes(const std::string_view text)
    {
      using namespace boost::locale::utf;
      const char      *end  = text.data();
      const code_point code = utf_traits<char>::decode(end, end + text.size());
      return text.substr(
        0, code == illegal || code == incomplete ? 1 : end - text.data());
    }

    std::string
    escape_name(std::string_view name)
    {
      constexpr std::string_view digits = "0123456789ABCDEF";

      std::string result;
      while (!name.empty())
        {
          const std::string_view c = leading_bytes(name);
          name.remove_prefix(c.size());
          if (c == "\\" || c == "\"" || c == "#")
            result.append("\\").append(c);
          else if (plain(c) == c && printable(c) == c)
            result += c;
          else
            for (const unsigned char byte : c)
              result += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
        }
      return result;
    }
  } // namespace

  bool
  is_reserved_name(const std::string_view name)
  {
    const std::string whole = canonical(name);
    for (const char *word :
         {"none", "auto", "xmin", "xmax", "ymin", "ymax", "zmin", "zmax"})
      if (whole == word)
        return true;

    const std::size_t end   = name.find_first_of(" (\"");
    const std::string first = canonical(name.substr(0, end));
    return end != std::string::npos &&
           (first == "near" || first == "where" ||
            (first == "solid" && name.find('"') != std::string::npos));
  }

  std::string
  spell_name(const std::string_view name)
  {
    const std::string escaped = escape_name(name);

    // A spreadsheet takes a field that starts with one of "=+-@" for a formula.
    const bool is_safe = escaped == name && trimmed(name) == name &&
                         !canonical(name).empty() && !is_reserved_name(name) &&
                         name.find_first_of("=+-@") != 0 &&
                         name.find_first_of(";()'") == std::string::npos &&
                         name.find("“") == std::string::npos;
    return is_safe ? escaped : "solid \"" + escaped + '"';
  }

  std::optional<std::string>
  unescape_name(const std::string_view escaped)
  {
    std::string name;
    for (std::size_t i = 0; i < escaped.size(); ++i)
      {
        const std::string_view next = escaped.substr(i + 1, 3);
        unsigned char          byte = 0;
        if (escaped[i] == '"')
          return std::nullopt;
        if (escaped[i] != '\\')
          name += escaped[i];
        else if (next.find_first_of("\\\"#") == 0)
          name += escaped[++i];
        else if (next.size() == 3 && next[0] == 'x' &&
                 std::from_chars(next.data() + 1, next.data() + 3, byte, 16)
                     .ptr == next.data() + 3)
          {
            name += static_cast<char>(byte);
            i += 3;
          }
        else
          return std::nullopt;
      }
    return name;
  }
} // namespace cutwind
