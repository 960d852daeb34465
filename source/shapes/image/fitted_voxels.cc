#include <cutwind/shapes/image/fitted_voxels.h>
#include <cutwind/shapes/image/wall_fit.h>

#include <algorithm>
#include <tuple>

namespace cutwind
{
  std::shared_ptr<const FittedVoxels>
  FittedVoxels::of(const std::shared_ptr<const Voxels> &voxels, const Box &box)
  {
    using Key =
      std::tuple<const Voxels *, std::array<Range, 3>, std::array<bool, 3>>;
    static std::mutex                                       mutex;
    static std::map<Key, std::weak_ptr<const FittedVoxels>> in_use;

    const std::lock_guard<std::mutex> lock(mutex);
    auto &entry  = in_use[{voxels.get(), box.ranges, box.is_periodic}];
    auto  fitted = entry.lock();
    if (!fitted)
      entry = fitted = std::make_shared<const FittedVoxels>(voxels, box);
    return fitted;
  }

  FittedVoxels::FittedVoxels(std::shared_ptr<const Voxels> voxels,
                             const Box                    &box)
    : voxels(std::move(voxels))
    , box(box)
  {}

  std::vector<std::int64_t>
  FittedVoxels::folded(const unsigned int d, const Range &range) const
  {
    const auto [first, n]     = box.ranges[d];
    const std::int64_t period = box.is_periodic[d] ? n : 2 * n;

    std::vector<std::int64_t> result(range[1]);
    for (std::int64_t i = 0; i < range[1]; ++i)
      {
        const std::int64_t v =
          ((range[0] + i - first) % period + period) % period;
        result[i] = v < n ? v : period - 1 - v;
      }
    return result;
  }

  std::vector<std::int8_t>
  FittedVoxels::values(const std::array<Range, 3> &ranges) const
  {
    const std::array<std::vector<std::int64_t>, 3> places = {
      {folded(0, ranges[0]), folded(1, ranges[1]), folded(2, ranges[2])}};

    std::vector<std::int8_t> result;
    result.reserve(ranges[0][1] * ranges[1][1] * ranges[2][1]);
    const Tile *tile   = nullptr;
    Corner      corner = {};
    for (const std::int64_t z : places[2])
      for (const std::int64_t y : places[1])
        for (const std::int64_t x : places[0])
          {
            const Corner own = {
              {x - x % tile_edge, y - y % tile_edge, z - z % tile_edge}};
            if (tile == nullptr || own != corner)
              {
                corner = own;
                tile   = &tile_at(corner);
              }
            const std::int64_t row =
              z % tile_edge * tile->size[1] + y % tile_edge;
            result.push_back(tile->values[row * tile->size[0] + x % tile_edge]);
          }
    return result;
  }

  const FittedVoxels::Tile &
  FittedVoxels::tile_at(const Corner &corner) const
  {
    std::unique_lock<std::mutex> lock(finding);
    Tile                        &tile = tiles[corner];
    lock.unlock();

    const std::lock_guard<std::mutex> tile_lock(tile.fitting);
    if (tile.values.empty())
      fit(corner, tile);
    return tile;
  }

  void
  FittedVoxels::fit(const Corner &corner, Tile &tile) const
  {
    Voxels::Sources    sources;
    std::array<int, 3> margin = {};
    std::array<int, 3> size   = {};
    for (unsigned int d = 0; d < 3; ++d)
      {
        const auto [first, n] = box.ranges[d];
        tile.size[d] =
          static_cast<int>(std::min<std::int64_t>(tile_edge, n - corner[d]));
        margin[d] = n > 1 ? wall_fit_reach : 0;
        size[d]   = tile.size[d] + 2 * margin[d];
        for (const std::int64_t v :
             folded(d, {{first + corner[d] - margin[d], size[d]}}))
          sources[d].push_back(first + v >= 0 && first + v < voxels->size[d] ?
                                 static_cast<int>(first + v) :
                                 -1);
      }

    std::vector<std::int8_t> values;
    values.reserve(sources[0].size() * sources[1].size() * sources[2].size());
    voxels->all_of(sources, [&](const std::int8_t value) {
      values.push_back(value);
      return true;
    });
    values = fit_walls(size, values);

    std::vector<std::int8_t> inner;
    inner.reserve(std::size_t{1} * tile.size[0] * tile.size[1] * tile.size[2]);
    for (int z = margin[2]; z < size[2] - margin[2]; ++z)
      for (int y = margin[1]; y < size[1] - margin[1]; ++y)
        {
          const auto row =
            values.begin() + (std::ptrdiff_t{z} * size[1] + y) * size[0];
          inner.insert(inner.end(), row + margin[0], row + size[0] - margin[0]);
        }
    tile.values = std::move(inner);
  }
} // namespace cutwind
