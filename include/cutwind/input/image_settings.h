#ifndef CUTWIND_INPUT_IMAGE_SETTINGS_H
#define CUTWIND_INPUT_IMAGE_SETTINGS_H

#include <cutwind/input/sections.h>

namespace cutwind::input
{
  /// The survey of Geometry/File, or null unless that is an image.
  const ImageSurvey *
  image_survey(Reading &reading);

  /// A list of stored values and ranges, such as "0 to 89, 255", or "none".
  Type<ValueRanges>
  stored_values();

  /// Geometry/Fluid for an image, and its text in a checkpoint.
  GeometryParameters::Fluid
  read_image_fluid(const Setting &setting, Reading &reading);

  std::string
  image_fluid_text(const GeometryParameters::Fluid &fluid);

  /// The header's unit, unless Geometry/Scale replaces the header's voxel size.
  std::string
  header_unit(Reading &reading);

  /// The checks of Geometry/File, Fluid, Outside, Scale and Unit against an
  /// image.
  void
  check_image(const Setting &setting, Reading &reading);

  void
  check_image_fluid(const Setting &setting, Reading &reading);

  void
  check_image_outside(const Setting &setting, Reading &reading);

  void
  check_image_scale(const Setting &setting, Reading &reading);

  void
  check_image_unit(const Setting &setting, Reading &reading);
} // namespace cutwind::input

#endif
