#include <cutwind/base/spelling.h>

#include <cutwind/formats/metadata.h>

#include <algorithm>

namespace cutwind::formats
{
  std::optional<std::string>
  text_after(std::string_view       text,
             const std::string_view key,
             const std::string_view ends)
  {
    const std::size_t at = text.find(key);
    if (at == std::string_view::npos)
      return std::nullopt;
    text.remove_prefix(at + key.size());
    return std::string(text.substr(0, text.find_first_of(ends)));
  }

  std::vector<std::uint64_t>
  whole_numbers_in(const std::string_view text)
  {
    std::vector<std::uint64_t> numbers;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (is_digit(text[i]))
        {
          if (i == 0 || !is_digit(text[i - 1]))
            numbers.push_back(0);
          numbers.back() =
            std::min<std::uint64_t>(10 * numbers.back() + (text[i] - '0'),
                                    1'000'000'000'000'000);
        }
    return numbers;
  }
} // namespace cutwind::formats
