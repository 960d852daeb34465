#ifndef CUTWIND_BASE_HUGE_PAGES_H
#define CUTWIND_BASE_HUGE_PAGES_H

#include <cstddef>

namespace cutwind
{
  /// Asks the system for huge pages behind memory that is not yet touched. They
  /// save page faults at set-up and address translations in each stage.
  void
  prefer_huge_pages(void *start, std::size_t bytes);

  /// @p size zeros in a std::vector or an AlignedVector, on huge pages.
  template <typename Array>
  Array
  large_array(const std::size_t size)
  {
    Array array;
    array.reserve(size);
    prefer_huge_pages(array.data(), size * sizeof(*array.data()));
    array.resize(size, {});
    return array;
  }
} // namespace cutwind

#endif
