#ifndef CUTWIND_MESH_BOUNDARY_H
#define CUTWIND_MESH_BOUNDARY_H


#include <cutwind/input/parameters/boundaries.h>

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
      outlet,
      symmetry
    };

    struct Part
    {
      Role role;

      /// Its place in `named`, unless it is unnamed.
      unsigned int name;

      /// Nothing crosses a wall. On any other part the flux is the upwind one.
      bool is_wall;

      /// Its place in `named` as a part with a fixed value, if it is one.
      std::optional<unsigned int> fixed;
    };

    /// Tells whether a point of the boundary belongs to a solid or a cap of a
    /// surface.
    using Selector = std::function<bool(const Coordinates &)>;

    /// @p selector_for is asked for those parts. With @p has_computed_flow, all
    /// but the inlets and outlets are walls.
    Boundary(const BoundaryParameters &lists,
             bool                      has_computed_flow,
             const std::function<Selector(const BoundaryPart &)> &selector_for);

    /// The part at a point on a @p side of the box, or within the box. Where
    /// several names fit, the first holds.
    unsigned int
    part_at(const Coordinates &point, std::optional<unsigned int> side) const;

    /// The entries of Boundaries/Forces that take such a point in.
    std::vector<unsigned int>
    force_parts_at(const Coordinates          &point,
                   std::optional<unsigned int> side) const;

    /// Makes a wall of all the embedded boundary but the inlets and outlets.
    void
    close_embedded_parts();

    /// Whether part_at() looks at the point.
    bool
    varies_along_sides() const
    {
      return has_selectors;
    }

    /// The inlets, the outlets, the planes of symmetry and the parts with a
    /// fixed value, in that order. A point has at most one name of the first
    /// three kinds.
    std::vector<BoundaryPart> named;
    unsigned int              n_inlets;
    unsigned int              n_outlets;

    /// See BoundaryParameters.
    std::array<bool, 6> closed_sides;

    /// There is a part for each such name or none, with each fixed value or
    /// none, on the box or within it. The first two have no name.
    std::vector<Part>             parts;
    static constexpr unsigned int box_part      = 0;
    static constexpr unsigned int embedded_part = 1;

  private:
    /// The first of the names [begin, end) that fits, counted from 1, or else
    /// 0.
    unsigned int
    match(unsigned int                begin,
          unsigned int                end,
          const Coordinates          &point,
          std::optional<unsigned int> side) const;

    unsigned int          first_fixed;
    std::vector<Selector> selectors;
    bool                  has_selectors = false;

    std::vector<std::pair<BoundaryPart, Selector>> forces;
  };

  /// Throws the InputError for a @p part that matches nothing, with a list of
  /// those that exist.
  [[noreturn]] void
  refuse_part(const BoundaryPart      &part,
              const std::string       &condition,
              std::vector<std::string> existing);
} // namespace cutwind

#endif
