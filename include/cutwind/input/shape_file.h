#ifndef CUTWIND_INPUT_SHAPE_FILE_H
#define CUTWIND_INPUT_SHAPE_FILE_H


#include <cutwind/formats/image_survey.h>

#include <cutwind/input/parameters.h>

#include <mutex>
#include <tuple>

namespace cutwind::input
{
  /// The rough size of the fluid, in the file's units or in voxels.
  struct FluidMeasures
  {
    double volume = 0.;

    /// The integral of |n_d| over its boundary. Their norm is about the area,
    /// for a staircase of voxels too.
    Coordinates shadows = {};
  };

  /// What the other settings need to know of Geometry/File.
  struct ShapeFile
  {
    /// Reads the file with its Image size and Crop. Throws an InputError at a
    /// fault.
    explicit ShapeFile(const Parameters::Geometry &geometry);

    /// Of an image's fluid, with the sides of the image as walls.
    FluidMeasures
    voxel_measures(const Parameters::Geometry &geometry) const;

    std::string  fingerprint;
    unsigned int dimension = 3;

    /// The corners of the bounding box, in the file's units or in voxels.
    std::array<Coordinates, 2> box   = {};
    Coordinates                scale = {{1., 1., 1.}};

    /// A surface has the measures of its inside, and an image a survey.
    FluidMeasures                      enclosed;
    std::shared_ptr<const ImageSurvey> survey;

  private:
    /// By the values of the fluid, and those outside the sample.
    mutable std::map<std::array<ValueRanges, 2>, FluidMeasures> measured;
    mutable std::mutex                                          measuring;
  };

  /// The stored values that @p fluid selects.
  ValueRanges
  fluid_ranges(const GeometryParameters::Fluid &fluid);

  /// The settings are read again for each run of a study, but a file only once.
  class ShapeFiles
  {
  public:
    const ShapeFile &
    operator[](const Parameters::Geometry &geometry);

  private:
    using Key = std::tuple<std::string,
                           std::optional<Image::Size>,
                           std::optional<Image::Region>>;

    std::map<Key, ShapeFile> files;
    std::mutex               mutex;
  };
} // namespace cutwind::input

#endif
