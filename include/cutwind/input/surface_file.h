#ifndef CUTWIND_INPUT_SURFACE_FILE_H
#define CUTWIND_INPUT_SURFACE_FILE_H

#include <cutwind/input/reading.h>

namespace cutwind::input
{
  /// Whether the text of Geometry/File names a surface.
  bool
  names_surface(const std::string &text);

  /// The text of Geometry/File, with each name of a list made absolute.
  std::string
  absolute_names(const Setting &setting);

  /// Sets `file` and `files` from the @p setting Geometry/File.
  void
  find_surface_files(const Setting      &setting,
                     Reading            &reading,
                     GeometryParameters &geometry);

  /// Throws an InputError at a fault.
  void
  read_surface(const GeometryParameters &geometry, ShapeFile &result);

  /// Of the surface's inside, or of the region round the fluid's point.
  FluidMeasures
  surface_measures(const ShapeFile &file, const GeometryParameters &geometry);

  /// Geometry/Fluid for a surface, and its text in a checkpoint.
  GeometryParameters::Fluid
  read_surface_fluid(const Setting &setting, Reading &reading);

  std::string
  surface_fluid_text(const GeometryParameters::Fluid &fluid);
} // namespace cutwind::input

#endif
