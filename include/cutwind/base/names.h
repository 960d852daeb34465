#ifndef CUTWIND_BASE_NAMES_H
#define CUTWIND_BASE_NAMES_H

#include <optional>
#include <string>
#include <string_view>

namespace cutwind
{
  /// Whether a list of parts gives this text a meaning of its own, as it does
  /// "x-min", "none" and "near 1, 2, 3".
  bool
  is_reserved_name(std::string_view name);

  /// How a list of parts names a solid, whose name may have any bytes: bare
  /// where that is safe, and otherwise as in: solid "outlet\#2 \xE4". The text
  /// means the same in a parameter file and after --set, and does no harm in a
  /// terminal or a spreadsheet.
  std::string
  spell_name(std::string_view name);

  /// The name within the quotation marks of such a text. There is none if a
  /// backslash starts no escape, or if a quotation mark lacks its backslash.
  std::optional<std::string>
  unescape_name(std::string_view escaped);
} // namespace cutwind

#endif
