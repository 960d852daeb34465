#include <cutwind/base/spelling.h>

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>

namespace cutwind
{
  namespace
  {
    struct Character
    {
      char32_t         code;
      std::string_view bytes;
    };

    constexpr char32_t not_a_character = 0xFFFD;

    Character
    first_character(const std::string_view text)
    {
      using namespace boost::locale::utf;
      const char      *end  = text.data();
      const code_point code = utf_traits<char>::decode(end, end + text.size());
      if (code == illegal || code == incomplete)
        return {not_a_character, text.substr(0, 1)};
      return {code, text.substr(0, end - text.data())};
    }

    template <typename Visitor>
    void
    for_each_character(std::string_view text, const Visitor &visit)
    {
      while (!text.empty())
        {
          const Character character = first_character(text);
          visit(character);
          text.remove_prefix(character.bytes.size());
        }
    }

    bool
    is_blank(const char32_t c)
    {
      return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xA0 ||
             (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x205F ||
             c == 0x3000;
    }

    /// Soft hyphens, zero-width spaces, direction and byte-order marks.
    bool
    is_invisible(const char32_t c)
    {
      return c == 0xAD || (c >= 0x200B && c <= 0x200F) || c == 0x2060 ||
             c == 0xFEFF;
    }

    /// Line separators, and the marks that turn the text after them round.
    bool
    steers_layout(const char32_t c)
    {
      return (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    }

    std::string_view
    plain_form(const Character &character)
    {
      if (is_blank(character.code))
        return " ";
      if (is_invisible(character.code))
        return "";
      switch (character.code)
        {
          case U'‐':
          case U'‑':
          case U'–':
          case U'−':
            return "-";
          case U'×':
          case U'·':
          case U'⋅':
          case U'∗':
            return "*";
          case U'÷':
            return "/";
          case U'≤':
            return "<=";
          case U'≥':
            return ">=";
          case U'≠':
            return "!=";
          case U'π':
          case U'𝜋':
            return " pi ";
          default:
            return character.bytes;
        }
    }
  } // namespace

  std::string
  trimmed(const std::string_view text)
  {
    const char *begin = nullptr;
    const char *end   = nullptr;
    for_each_character(text, [&](const Character &c) {
      if (is_blank(c.code) || is_invisible(c.code))
        return;
      begin = begin != nullptr ? begin : c.bytes.data();
      end   = c.bytes.data() + c.bytes.size();
    });
    return {begin, end};
  }

  std::string
  plain(const std::string_view text)
  {
    std::string result;
    for_each_character(text,
                       [&](const Character &c) { result += plain_form(c); });
    return result;
  }

  std::string
  canonical(const std::string_view name)
  {
    std::string result;
    for (const char c : plain(name))
      if (c != ' ' && c != '-' && c != '_')
        result += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return result;
  }

  std::size_t
  edit_distance(const std::string_view first, const std::string_view second)
  {
    constexpr std::size_t longest = 100;

    const std::string a = canonical(first.substr(0, longest));
    const std::string b = canonical(second.substr(0, longest));

    // Levenshtein's recurrence, in which a swap of neighbours counts once.
    std::vector<std::vector<std::size_t>> d(a.size() + 1,
                                            std::vector<std::size_t>(b.size() +
                                                                     1));
    for (std::size_t i = 0; i <= a.size(); ++i)
      for (std::size_t j = 0; j <= b.size(); ++j)
        {
          if (i == 0 || j == 0)
            d[i][j] = i + j;
          else
            d[i][j] =
              std::min({d[i - 1][j] + 1,
                        d[i][j - 1] + 1,
                        d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
          if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
            d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d.back().back();
  }

  std::optional<std::string>
  nearest(const std::string_view          name,
          const std::vector<std::string> &candidates)
  {
    std::optional<std::string> best;
    std::size_t                bound = name.size() / 3 + 1;
    for (const std::string &candidate : candidates)
      if (const auto distance = edit_distance(name, candidate);
          distance < bound)
        {
          best  = candidate;
          bound = distance;
        }
    return best;
  }

  std::vector<std::string>
  split_list(const std::string_view text, const std::string_view separators)
  {
    std::vector<std::string> items;
    std::size_t              begin = 0;
    int                      depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '(')
        ++depth;
      else if (text[i] == ')')
        --depth;
      else if (depth <= 0 && separators.find(text[i]) != std::string::npos)
        {
          items.push_back(trimmed(text.substr(begin, i - begin)));
          begin = i + 1;
        }
    if (std::string last = trimmed(text.substr(begin)); !last.empty())
      items.push_back(std::move(last));
    return items;
  }

  std::string
  join(const std::vector<std::string> &items, const std::string_view separator)
  {
    std::string result;
    for (std::size_t i = 0; i < items.size(); ++i)
      result.append(i > 0 ? separator : "").append(items[i]);
    return result;
  }

  std::optional<std::string>
  decimal_comma_at(const std::string_view text, const std::size_t position)
  {
    if (text[position] != ',')
      return std::nullopt;

    std::size_t begin = position;
    std::size_t end   = position + 1;
    while (begin > 0 && is_digit(text[begin - 1]))
      --begin;
    while (end < text.size() && is_digit(text[end]))
      ++end;

    const bool ends_a_name_or_number =
      begin > 0 &&
      (is_name_character(text[begin - 1]) || text[begin - 1] == '.');
    if (begin == position || end == position + 1 || ends_a_name_or_number ||
        (end < text.size() && text[end] == '.'))
      return std::nullopt;
    return std::string(text.substr(begin, end - begin));
  }

  std::optional<std::string>
  find_decimal_comma(const std::string_view text)
  {
    for (std::size_t i = 0; i < text.size(); ++i)
      if (auto number = decimal_comma_at(text, i))
        return number;
    return std::nullopt;
  }

  std::string
  decimal_comma_advice(const std::string &number)
  {
    std::string corrected = number;
    std::replace(corrected.begin(), corrected.end(), ',', '.');
    return quote(number) + " looks like a number with a decimal comma. Write " +
           quote(corrected);
  }

  std::string
  printable(const std::string_view text)
  {
    std::string result;
    for_each_character(text, [&](const Character &c) {
      if (is_blank(c.code))
        result += ' ';
      else if (c.code < ' ' || (c.code >= 0x7F && c.code < 0xA0) ||
               c.code == not_a_character || steers_layout(c.code))
        result += '?';
      else
        result += c.bytes;
    });
    return result;
  }

  std::string
  quote(const std::string_view text)
  {
    constexpr std::size_t longest = 70;
    return '"' + printable(text.substr(0, longest)) +
           (text.size() > longest ? "...\"" : "\"");
  }

  std::string
  describe_character(const std::string_view text)
  {
    const Character      character = first_character(text);
    std::array<char, 16> code{};
    std::snprintf(code.data(),
                  code.size(),
                  " (U+%04X)",
                  static_cast<unsigned int>(character.code));
    return quote(character.bytes) + code.data();
  }

  std::string
  to_text(const double value)
  {
    std::array<char, 32> text{};
    return {text.data(),
            std::to_chars(text.data(), text.data() + text.size(), value).ptr};
  }
} // namespace cutwind
