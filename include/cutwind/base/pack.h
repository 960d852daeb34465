#ifndef CUTWIND_BASE_PACK_H
#define CUTWIND_BASE_PACK_H

#include <array>
#include <cstdint>

namespace cutwind
{
  /// The number of cells in a pack.
  constexpr unsigned int lanes = 8;

  /// The place of a cell in a vector: pack * lanes + lane.
  using Slot = std::uint32_t;

  /// One bit for each lane of a pack.
  using LaneMask = std::uint8_t;

  /// Eight cells in a row along x, the first at a multiple of eight. A vector
  /// stores a pack as [mode][lane]. Lanes without a cell hold zero.
  struct Pack
  {
    /// The grid index of lane 0.
    std::array<std::uint32_t, 3> first_cell = {};

    /// Which piece of each of its cells it holds.
    std::uint32_t piece = 0;

    /// The packs across the faces 2 d + side, or pack 0, which is all zero.
    std::array<std::uint32_t, 6> neighbors = {};

    /// The lanes that hold an element.
    LaneMask active = 0;

    /// The whole elements whose faces all lie on the box or lead to a whole
    /// element at the place that `neighbors` gives. The vector kernels handle
    /// these.
    LaneMask regular = 0;
  };
} // namespace cutwind

#endif
