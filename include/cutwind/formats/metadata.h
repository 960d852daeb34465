#ifndef CUTWIND_FORMATS_METADATA_H
#define CUTWIND_FORMATS_METADATA_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cutwind::formats
{
  /// What follows the first @p key in @p text, up to one of the @p ends.
  std::optional<std::string>
  text_after(std::string_view text,
             std::string_view key,
             std::string_view ends);

  /// The whole numbers in a text such as "(12, 16, 20". Huge ones become 10^15.
  std::vector<std::uint64_t>
  whole_numbers_in(std::string_view text);
} // namespace cutwind::formats

#endif
