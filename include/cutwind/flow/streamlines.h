#ifndef CUTWIND_FLOW_STREAMLINES_H
#define CUTWIND_FLOW_STREAMLINES_H

#include <cutwind/input/parameters/problem.h>

#include <cutwind/mesh/geometry.h>

namespace cutwind
{
  /// How a given velocity meets the true embedded boundary, outside the inlets
  /// and outlets. It decides Geometry/Embedded boundary = auto.
  struct Streamlines
  {
    /// Collective. It looks at some thousand elements. If the shape @p is_file,
    /// its facets only come close to the surface that a formula follows.
    template <int dim>
    Streamlines(const Geometry<dim>     &geometry,
                const ProblemParameters &problem,
                bool                     is_file);

    /// Whether all of it is made of streamlines that the mesh misses a little.
    bool need_wall = false;

    /// What to tell the user if only a part is.
    std::optional<std::string> warning;
  };
} // namespace cutwind

#endif
