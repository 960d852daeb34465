#ifndef CUTWIND_SHAPES_IMAGE_FITTED_VOXELS_H
#define CUTWIND_SHAPES_IMAGE_FITTED_VOXELS_H

#include <cutwind/shapes/image/voxels.h>

#include <map>
#include <mutex>

namespace cutwind
{
  /// The voxels of a mesh's box, with the values of fit_walls(). Tiles of them
  /// are fitted when they are first needed, so a rank holds only those near its
  /// cells. Several threads may use it at once.
  class FittedVoxels
  {
  public:
    /// Along one axis: the first voxel, and their number. They may lie outside
    /// the image, where all is solid.
    using Range = std::array<std::int64_t, 2>;

    /// Past its sides, the box repeats if it is periodic, and else is mirrored.
    struct Box
    {
      std::array<Range, 3> ranges;
      std::array<bool, 3>  is_periodic;
    };

    /// All who use the same voxels and box at one time get the same object.
    static std::shared_ptr<const FittedVoxels>
    of(const std::shared_ptr<const Voxels> &voxels, const Box &box);

    FittedVoxels(std::shared_ptr<const Voxels> voxels, const Box &box);

    /// With x running fastest. The @p ranges may reach past the box.
    std::vector<std::int8_t>
    values(const std::array<Range, 3> &ranges) const;

  private:
    static constexpr int tile_edge = 64;

    /// Its first voxel, counted from the box's.
    using Corner = std::array<std::int64_t, 3>;

    struct Tile
    {
      std::array<int, 3>       size = {};
      std::vector<std::int8_t> values;
      std::mutex               fitting;
    };

    /// For each voxel of a @p range along axis @p d, the one within the box
    /// that stands for it, counted from the box's first.
    std::vector<std::int64_t>
    folded(unsigned int d, const Range &range) const;

    const Tile &
    tile_at(const Corner &corner) const;

    void
    fit(const Corner &corner, Tile &tile) const;

    const std::shared_ptr<const Voxels> voxels;
    const Box                           box;

    mutable std::map<Corner, Tile> tiles;
    mutable std::mutex             finding;
  };
} // namespace cutwind

#endif
