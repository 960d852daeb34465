#ifndef CUTWIND_GEOMETRY_BOUNDARY_H
#define CUTWIND_GEOMETRY_BOUNDARY_H

#include <cutwind/input/parameters.h>

#include <vector>

namespace cutwind
{
  /// The parts into which the domain's boundary falls, and what holds on each.
  /// A face on the boundary carries the number of its part.
  class Boundary
  {
  public:
    struct Part
    {
      /// Nothing crosses a wall. On any other part the flux is the upwind one.
      bool is_wall;
    };

    /// The sides of the box, and the boundary within it.
    static constexpr unsigned int box_part      = 0;
    static constexpr unsigned int embedded_part = 1;

    explicit Boundary(const Parameters &parameters)
      : parts{{false},
              {parameters.geometry.embedded_boundary ==
               Parameters::EmbeddedBoundary::wall}}
    {}

    std::vector<Part> parts;
  };
} // namespace cutwind

#endif
