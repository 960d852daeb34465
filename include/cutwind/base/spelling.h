#ifndef CUTWIND_BASE_SPELLING_H
#define CUTWIND_BASE_SPELLING_H

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Text as people type it, and as messages quote it. All strings are UTF-8.
namespace cutwind
{
  constexpr bool
  is_digit(const char c)
  {
    return c >= '0' && c <= '9';
  }

  constexpr bool
  is_name_character(const char c)
  {
    return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') ||
           (c >= 'A' && c <= 'Z');
  }

  /// Without blanks of any kind at its ends.
  std::string
  trimmed(std::string_view text);

  /// With ASCII for the blanks, dashes and operators of typeset text.
  std::string
  plain(std::string_view text);

  /// The form in which keys and choices are compared: lower case, without
  /// blanks, hyphens and underscores.
  std::string
  canonical(std::string_view name);

  /// The candidate that @p name is a plausible misspelling of.
  std::optional<std::string>
  nearest(std::string_view name, const std::vector<std::string> &candidates);

  /// The number of slips of the pen between the canonical forms.
  std::size_t
  edit_distance(std::string_view a, std::string_view b);

  /// The trimmed items between those @p separators that are outside
  /// parentheses. One separator at the end is ignored.
  std::vector<std::string>
  split_list(std::string_view text, std::string_view separators);

  std::string
  join(const std::vector<std::string> &items, std::string_view separator);

  /// The number, such as "1,5", if the comma at @p position could be the
  /// decimal mark of one.
  std::optional<std::string>
  decimal_comma_at(std::string_view text, std::size_t position);

  std::optional<std::string>
  find_decimal_comma(std::string_view text);

  /// The advice that goes with the result of the two functions above.
  std::string
  decimal_comma_advice(const std::string &number);

  /// On one line and without control characters.
  std::string
  printable(std::string_view text);

  /// Printable, shortened and in quotation marks.
  std::string
  quote(std::string_view text);

  /// The first character of @p text with its code point.
  std::string
  describe_character(std::string_view text);

  /// The shortest text that reads back as @p value.
  std::string
  to_text(double value);
} // namespace cutwind

#endif
