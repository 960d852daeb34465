#include <cutwind/input/shape_file.h>

#include <cutwind/shapes/image/voxels.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  std::shared_ptr<const Voxels>
  Voxels::of(const GeometryParameters &parameters, const bool is_picture)
  {
    using Key = std::tuple<const ImageSurvey *, ValueRanges, ValueRanges, bool>;
    static std::mutex                                 mutex;
    static std::map<Key, std::weak_ptr<const Voxels>> in_use;

    const auto survey =
      ImageSurvey::of({parameters.file, parameters.image_size, parameters.crop},
                      parameters.file_fingerprint);
    const ValueRanges fluid = input::fluid_ranges(parameters.fluid);

    const std::lock_guard<std::mutex> lock(mutex);
    auto &entry = in_use[{survey.get(), fluid, parameters.outside, is_picture}];
    auto  voxels = entry.lock();
    if (!voxels)
      entry = voxels = std::make_shared<const Voxels>(survey,
                                                      fluid,
                                                      parameters.outside,
                                                      is_picture);
    return voxels;
  }

  Voxels::Voxels(const std::shared_ptr<const ImageSurvey> &survey,
                 const ValueRanges                        &fluid,
                 const ValueRanges                        &outside,
                 const bool                                is_picture)
    : survey(survey)
    , size(survey->size)
    , n_fluid(survey->count(fluid, outside))
    , n_outside(survey->count(outside))
    , segmentation(*survey, fluid, outside)
    , is_picture(is_picture)
    , signed_values(1U << 16)
    , slabs((size[2] + slab_slices - 1) / slab_slices)
  {
    for (unsigned int value = 0; value < signed_values.size(); ++value)
      signed_values[value] = signed_value(value);
  }

  std::int8_t
  Voxels::signed_value(const double stored) const
  {
    return static_cast<std::int8_t>(
      std::lround(segmentation.level(stored) * solid));
  }

  double
  Voxels::sample_within(const Coordinates &lower,
                        const Coordinates &upper) const
  {
    const auto overlap = [&](const unsigned int d, const double v) {
      return std::max(0., std::min(upper[d], v + 1.) - std::max(lower[d], v));
    };
    bool covers_all = true;
    for (unsigned int d = 0; d < 3; ++d)
      covers_all = covers_all && lower[d] < 1e-9 && upper[d] > size[d] - 1e-9;
    if (covers_all)
      return static_cast<double>(survey->n_voxels - n_outside);

    const std::lock_guard<std::mutex> lock(loading);
    double                            sum = 0.;
    for (unsigned int z = 0; z < size[2]; ++z)
      if (overlap(2, z) > 0.)
        {
          const Image::Slice slice = survey->read(z, image);
          for (unsigned int y = 0; y < size[1]; ++y)
            for (unsigned int x = 0; x < size[0]; ++x)
              if (!segmentation.is_outside(slice[std::size_t{y} * size[0] + x]))
                sum += overlap(0, x) *
                       overlap(1, is_picture ? size[1] - 1 - y : y) *
                       overlap(2, z);
        }
    return sum;
  }

  const std::int8_t *
  Voxels::row(const unsigned int y, const unsigned int z) const
  {
    const Slab &slab = slabs[z / slab_slices];
    if (!slab.is_loaded.load(std::memory_order_acquire))
      load(z / slab_slices);
    const std::size_t stored_row = is_picture ? size[1] - 1 - y : y;
    return &slab.values[(std::size_t{z % slab_slices} * size[1] + stored_row) *
                        size[0]];
  }

  void
  Voxels::load(const unsigned int slab) const
  {
    const std::lock_guard<std::mutex> lock(loading);
    if (slabs[slab].is_loaded)
      return;

    const unsigned int first = slab * slab_slices;
    const unsigned int last  = std::min(first + slab_slices, size[2]);

    std::vector<std::int8_t> values;
    values.reserve(std::size_t{last - first} * size[0] * size[1]);
    for (unsigned int z = first; z < last; ++z)
      for (const double stored : survey->read(z, image))
        values.push_back(survey->is_whole && stored >= 0. && stored < 0x1p16 ?
                           signed_values[static_cast<unsigned int>(stored)] :
                           signed_value(stored));
    slabs[slab].values = std::move(values);
    slabs[slab].is_loaded.store(true, std::memory_order_release);
  }
} // namespace cutwind
