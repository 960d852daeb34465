#ifndef CUTWIND_BASE_ELEMENT_H
#define CUTWIND_BASE_ELEMENT_H

#include <cutwind/base/types.h>

namespace cutwind
{
  /// The number of an element, which is a connected piece of the domain within
  /// one cell. The first piece of a cell has the cell's own number, and further
  /// pieces come after all cells.
  using ElementId = std::uint64_t;

  /// The bits of an ElementId that hold the cell.
  constexpr unsigned int cell_bits = 40;

  constexpr ElementId
  element_id(const CellId cell, const unsigned int piece)
  {
    return cell | ElementId{piece} << cell_bits;
  }

  constexpr CellId
  cell_of(const ElementId element)
  {
    return element & ((ElementId{1} << cell_bits) - 1);
  }

  constexpr unsigned int
  piece_of(const ElementId element)
  {
    return static_cast<unsigned int>(element >> cell_bits);
  }

  /// True for about one in @p stride elements, in a pattern that follows no
  /// grid line.
  constexpr bool
  is_in_sample(const ElementId element, const std::uint64_t stride)
  {
    return (element * 0x9E3779B97F4A7C15U >> 32U) % stride == 0;
  }
} // namespace cutwind

#endif
