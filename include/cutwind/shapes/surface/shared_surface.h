#ifndef CUTWIND_SHAPES_SURFACE_SHARED_SURFACE_H
#define CUTWIND_SHAPES_SURFACE_SHARED_SURFACE_H

#include <cutwind/shapes/surface/landmarks.h>

#include <memory>

namespace cutwind
{
  /// All that is known of Geometry/File without a grid.
  struct SharedSurface
  {
    SharedSurface(const StlFile &file, const GeometryParameters &parameters);

    /// The last one is kept, so a process builds it once for all grids with the
    /// same files, Scale and Fluid. Throws an InputError at a fault.
    static std::shared_ptr<const SharedSurface>
    of(const GeometryParameters &parameters);

    /// The triangles in the files.
    const std::size_t n_triangles;

    const Surface                      surface;
    const std::vector<SurfaceLandmark> landmarks;
  };
} // namespace cutwind

#endif
