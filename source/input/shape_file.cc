#include <cutwind/base/spelling.h>

#include <cutwind/input/shape_file.h>
#include <cutwind/input/surface_file.h>

#include <algorithm>
#include <cmath>

namespace cutwind::input
{
  namespace
  {
    void
    read_image(const Parameters::Geometry &geometry, ShapeFile &result)
    {
      result.survey =
        ImageSurvey::of({geometry.file, geometry.image_size, geometry.crop});
      const ImageSurvey &survey = *result.survey;
      std::copy(survey.size.begin(), survey.size.end(), result.box[1].begin());
      result.dimension   = survey.size[2] == 1 ? 2 : 3;
      result.scale       = survey.voxel_size.value_or(result.scale);
      result.fingerprint = survey.fingerprint;
    }

    /// Counts the faces between fluid and other voxels. Of a large image, it
    /// takes evenly spaced slices.
    FluidMeasures
    measure_voxels(const ImageSurvey &survey,
                   const ValueRanges &fluid,
                   const ValueRanges &outside)
    {
      constexpr std::uint64_t most_visited = 1U << 23;
      const std::size_t       width        = survey.size[0];
      const std::size_t       n_in_slice   = width * survey.size[1];
      const unsigned int      depth        = survey.size[2];
      const auto              stride       = static_cast<unsigned int>(
        std::min<std::uint64_t>(1 + survey.n_voxels / most_visited, depth));

      const ValueRanges      taken = survey.as_stored(fluid);
      const ValueRanges      left  = survey.as_stored(outside);
      std::unique_ptr<Image> image;
      const auto             fluid_in = [&](const unsigned int z) {
        const Image::Slice slice = survey.read(z, image);
        std::vector<char>  result(slice.size());
        for (std::size_t i = 0; i < slice.size(); ++i)
          result[i] = lies_in(taken, slice[i]) && !lies_in(left, slice[i]);
        return result;
      };

      // Each run of fluid along an axis has one start, and two faces.
      FluidMeasures     result;
      std::vector<char> slice(n_in_slice);
      for (unsigned int z = 0; z < depth; z += stride)
        {
          const std::vector<char> below =
            stride > 1 && z > 0 ? fluid_in(z - 1) : slice;
          slice = fluid_in(z);

          const double faces = 2. * std::min(stride, depth - z);
          for (std::size_t i = 0; i < n_in_slice; ++i)
            if (slice[i] != 0)
              {
                if (i % width == 0 || slice[i - 1] == 0)
                  result.shadows[0] += faces;
                if (i < width || slice[i - width] == 0)
                  result.shadows[1] += faces;
                if (below[i] == 0)
                  result.shadows[2] += z == 0 ? 2. : faces;
              }
        }
      result.volume = static_cast<double>(survey.count(fluid, outside));
      return result;
    }
  } // namespace

  ShapeFile::ShapeFile(const Parameters::Geometry &geometry)
  {
    if (geometry.file_kind == Parameters::FileKind::surface)
      read_surface(geometry, *this);
    else
      read_image(geometry, *this);
  }

  FluidMeasures
  ShapeFile::voxel_measures(const Parameters::Geometry &geometry) const
  {
    const std::array<ValueRanges, 2> key = {
      {fluid_ranges(geometry.fluid), geometry.outside}};
    const std::lock_guard<std::mutex> lock(measuring);
    if (measured.count(key) == 0)
      measured[key] = measure_voxels(*survey, key[0], key[1]);
    return measured[key];
  }

  ValueRanges
  fluid_ranges(const GeometryParameters::Fluid &fluid)
  {
    if (!fluid.ranges.empty())
      return fluid.ranges;
    return ValueRanges(1, {{1. * fluid.values[0], 1. * fluid.values[1]}});
  }

  const ShapeFile &
  ShapeFiles::operator[](const Parameters::Geometry &geometry)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    return files
      .try_emplace(Key{geometry.file + join(geometry.files, "\n"),
                       geometry.image_size,
                       geometry.crop},
                   geometry)
      .first->second;
  }
} // namespace cutwind::input
