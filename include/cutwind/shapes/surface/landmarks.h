#ifndef CUTWIND_SHAPES_SURFACE_LANDMARKS_H
#define CUTWIND_SHAPES_SURFACE_LANDMARKS_H

#include <cutwind/shapes/sampled/sampler.h>
#include <cutwind/shapes/surface/surface.h>

namespace cutwind
{
  /// A hole, a flat cap or a named solid, with its facets in rising order.
  struct SurfaceLandmark : Sampler<3>::Landmark
  {
    std::vector<unsigned int> facets;
    bool                      is_solid;
    BoundingBox<3>            box;
  };

  /// The holes and flat caps by falling area, and then the named solids. A flat
  /// cap is a plane or nearly plane region with a sharp rim. Cracks, and what
  /// other bodies bury, are left out. The cap of an obstacle has the kind
  /// "inner face".
  std::vector<SurfaceLandmark>
  find_landmarks(const Surface &surface);

  /// Whether the normals of a solid largely cancel, as those of a nozzle do.
  bool
  runs_round_fluid(const SurfaceLandmark &solid, const Surface &surface);

  /// The landmark that a solid's name or `near` stands for. It is null if there
  /// is no such name, or if the point is far from all holes and flat caps.
  const SurfaceLandmark *
  look_up(const BoundaryPart                 &part,
          const std::vector<SurfaceLandmark> &landmarks,
          const Surface                      &surface);
} // namespace cutwind

#endif
