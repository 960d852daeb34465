#ifndef CUTWIND_BASE_SORTED_H
#define CUTWIND_BASE_SORTED_H

#include <algorithm>
#include <vector>

namespace cutwind
{
  /// Sorts a list and drops its repeated entries.
  template <typename Value>
  void
  sort_unique(std::vector<Value> &values)
  {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }

  /// Whether a sorted list holds @p value.
  template <typename Value>
  bool
  contains(const std::vector<Value> &sorted, const Value &value)
  {
    return std::binary_search(sorted.begin(), sorted.end(), value);
  }
} // namespace cutwind

#endif
