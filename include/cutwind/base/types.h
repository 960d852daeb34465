#ifndef CUTWIND_BASE_TYPES_H
#define CUTWIND_BASE_TYPES_H

#include <array>
#include <cstdint>

namespace cutwind
{
  /// The number of a background cell, with x running fastest. It does not
  /// depend on the geometry or on the partition.
  using CellId = std::uint64_t;

  /// A point or a vector, padded with zeros below three dimensions.
  using Coordinates = std::array<double, 3>;

  constexpr unsigned int max_degree = 3;
} // namespace cutwind

#endif
