#ifndef CUTWIND_INPUT_SHAPE_FILE_H
#define CUTWIND_INPUT_SHAPE_FILE_H


#include <cutwind/formats/image_survey.h>

#include <cutwind/input/parameters.h>

#include <mutex>
#include <tuple>

namespace cutwind::input
{
  /// What the other settings need to know of Geometry/File.
  struct ShapeFile
  {
    /// Reads the file with its Image size and Crop. Throws an InputError at a
    /// fault.
    explicit ShapeFile(const Parameters::Geometry &geometry);

    /// Near-cubic cells, as many as a run of about a minute can take, for a box
    /// of the given size. They are whole voxels long where that fits.
    Coordinates
    fair_cell_size(const Parameters  &parameters,
                   const Coordinates &box_size) const;

    std::string  fingerprint;
    unsigned int dimension = 3;

    /// The corners of the bounding box, in the file's units or in voxels.
    std::array<Coordinates, 2> box   = {};
    Coordinates                scale = {{1., 1., 1.}};

    /// A surface has a rough volume, and an image a survey.
    double                             enclosed_volume = 0.;
    std::shared_ptr<const ImageSurvey> survey;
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
