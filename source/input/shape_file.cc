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

    /// The fewest voxels a cell that keep the number of cells in bounds, or up
    /// to a half more if those divide the box.
    Coordinates
    whole_voxels(const Parameters &parameters, const Coordinates &box_size)
    {
      const unsigned int dim   = parameters.dimension;
      const Coordinates &voxel = parameters.geometry.scale;
      const double       shortest =
        *std::min_element(voxel.begin(), voxel.begin() + dim);
      const double longest =
        *std::max_element(box_size.begin(), box_size.begin() + dim);
      const double most_cells = dim == 2 ? 128 * 128 : 32 * 32 * 32;

      std::optional<Coordinates> finest;
      for (int n = longest < 32 * shortest ? 1 : 2, last = 512; n <= last; ++n)
        {
          Coordinates edges   = box_size;
          double      n_cells = 1.;
          bool        divides = true;
          for (unsigned int d = 0; d < dim; ++d)
            {
              edges[d] =
                std::min(box_size[d],
                         voxel[d] *
                           std::max(1., std::round(n * shortest / voxel[d])));
              const double ratio = box_size[d] / edges[d];
              n_cells *= std::round(ratio);
              divides = divides && std::abs(ratio - std::round(ratio)) < 1e-6;
            }
          if (n_cells <= most_cells && divides)
            return edges;
          if (n_cells <= most_cells && !finest)
            {
              finest = edges;
              last   = n + n / 2;
            }
        }
      const double h = longest / std::pow(most_cells, 1. / dim);
      return finest.value_or(Coordinates{{h, h, h}});
    }
  } // namespace

  ShapeFile::ShapeFile(const Parameters::Geometry &geometry)
  {
    if (geometry.file_kind == Parameters::FileKind::surface)
      read_surface(geometry, *this);
    else
      read_image(geometry, *this);
  }

  Coordinates
  ShapeFile::fair_cell_size(const Parameters  &parameters,
                            const Coordinates &box_size) const
  {
    if (survey)
      return whole_voxels(parameters, box_size);

    return surface_cell_size(*this, parameters, box_size);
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
