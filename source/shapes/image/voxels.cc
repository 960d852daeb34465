#include <cutwind/shapes/image/voxels.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind
{
  namespace
  {
    /// A wall lies where the grey value, interpolated between voxels, leaves
    /// the fluid's range. Distances from the range's ends are cut off at the
    /// smaller of the two phases' means, so that neither outweighs the other.
    std::vector<std::int8_t>
    signed_values_for(const ImageSurvey                 &survey,
                      const std::array<unsigned int, 2> &range)
    {
      constexpr double infinity = std::numeric_limits<double>::infinity();

      // An end that no value lies beyond is not a threshold.
      const double lower =
        survey.histogram.front().first < range[0] ? range[0] - 0.5 : -infinity;
      const double upper =
        survey.histogram.back().first > range[1] ? range[1] + 0.5 : infinity;
      const auto distance = [=](const double value) {
        return std::max(lower - value, value - upper);
      };

      std::array<double, 2> sums   = {};
      std::array<double, 2> counts = {};
      for (const auto &[value, n] : survey.histogram)
        {
          const unsigned int phase = distance(value) < 0. ? 0 : 1;
          sums[phase] += std::abs(distance(value)) * static_cast<double>(n);
          counts[phase] += static_cast<double>(n);
        }
      const bool is_grey = survey.histogram.size() > ImageSurvey::most_labels &&
                           counts[0] > 0. && counts[1] > 0.;
      const double cut_off =
        is_grey ? std::min(sums[0] / counts[0], sums[1] / counts[1]) : 0.5;

      // The smallest size keeps a wall or a channel from vanishing.
      constexpr double smallest = 0.02;

      std::vector<std::int8_t> result(1U << 16);
      for (unsigned int value = 0; value < result.size(); ++value)
        {
          const double size =
            std::clamp(std::abs(distance(value)) / cut_off, smallest, 1.);
          result[value] = static_cast<std::int8_t>(
            std::lround(std::copysign(size * Voxels::solid, distance(value))));
        }
      return result;
    }
  } // namespace

  Voxels::Voxels(const GeometryParameters &parameters, const bool is_picture)
    : image(Image::open(parameters.file, parameters.image_size))
    , region(parameters.crop.value_or(image->whole()))
    , is_picture(is_picture)
    , slabs((region[2][1] - region[2][0] + slab_slices - 1) / slab_slices)
  {
    for (unsigned int d = 0; d < 3; ++d)
      size[d] = region[d][1] - region[d][0];

    const ImageSurvey survey(*image, region);
    const auto       &range = parameters.fluid.values;
    signed_values           = signed_values_for(survey, range);
    porosity = static_cast<double>(survey.count(range[0], range[1])) /
               static_cast<double>(survey.n_voxels);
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

    const unsigned int first = region[2][0] + slab * slab_slices;
    const unsigned int last  = std::min(first + slab_slices, region[2][1]);

    std::vector<std::int8_t> values;
    values.reserve(std::size_t{last - first} * size[0] * size[1]);
    for (unsigned int z = first; z < last; ++z)
      for (const std::uint16_t stored : image->read(z, region))
        values.push_back(signed_values[stored]);
    slabs[slab].values = std::move(values);
    slabs[slab].is_loaded.store(true, std::memory_order_release);
  }
} // namespace cutwind
