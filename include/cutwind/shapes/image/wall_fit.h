#ifndef CUTWIND_SHAPES_IMAGE_WALL_FIT_H
#define CUTWIND_SHAPES_IMAGE_WALL_FIT_H

#include <array>
#include <cstdint>
#include <vector>

namespace cutwind
{
  /// A fitted value depends on no voxel that is further away along an axis.
  inline constexpr int wall_fit_reach = 14;

  /// Signed distances from a smooth wall, for a box of Voxels' @p values with x
  /// running fastest. Each voxel keeps its sign, and 127 stands for two voxels
  /// or more. Those within wall_fit_reach of a side are of no use, except along
  /// an axis of @p size 1.
  ///
  /// All sums are of whole numbers. So neither their order nor the box's place
  /// changes a bit, and a mirrored image gives the mirrored distances.
  std::vector<std::int8_t>
  fit_walls(const std::array<int, 3>       &size,
            const std::vector<std::int8_t> &values);
} // namespace cutwind

#endif
