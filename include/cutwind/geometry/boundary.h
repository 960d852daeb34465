#ifndef CUTWIND_GEOMETRY_BOUNDARY_H
#define CUTWIND_GEOMETRY_BOUNDARY_H

#include <cutwind/input/parameters.h>

#include <functional>
#include <optional>
#include <vector>

namespace cutwind
{
  /// The parts into which the domain's boundary falls, and what holds on each.
  /// A face on the boundary carries the number of its part.
  class Boundary
  {
  public:
    enum class Role
    {
      unnamed,
      inlet,
      outlet
    };

    struct Part
    {
      Role role;

      /// Its place in `named`, unless it is unnamed.
      unsigned int name;

      /// Nothing crosses a wall. On any other part the flux is the upwind one.
      bool is_wall;
    };

    /// Tells whether a point of the boundary belongs to a solid or a cap of a
    /// surface.
    using Selector = std::function<bool(const Coordinates &)>;

    /// @p selector_for is asked for those parts, and may return an empty one.
    Boundary(const Parameters &parameters,
             const std::function<Selector(const Parameters::BoundaryPart &)>
               &selector_for);

    /// The part at a point on a @p side of the box, or within the box. Where
    /// several names fit, the first holds.
    unsigned int
    part_at(const Coordinates &point, std::optional<unsigned int> side) const;

    /// Whether part_at() looks at the point.
    bool
    varies_along_sides() const
    {
      return has_selectors;
    }

    /// The inlets, and then the outlets.
    std::vector<Parameters::BoundaryPart> named;

    /// Each name has a part on the box and one within it. So has all that is
    /// unnamed.
    std::vector<Part>             parts;
    static constexpr unsigned int box_part      = 0;
    static constexpr unsigned int embedded_part = 1;

  private:
    std::vector<Selector> selectors;
    bool                  has_selectors = false;
  };
} // namespace cutwind

#endif
