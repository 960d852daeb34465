#ifndef CUTWIND_INPUT_PARAMETERS_BOUNDARIES_H
#define CUTWIND_INPUT_PARAMETERS_BOUNDARIES_H

#include <cutwind/expression/expression.h>

#include <string>
#include <vector>

namespace cutwind
{
  /// One entry of a list of parts of the boundary.
  struct BoundaryPart
  {
    enum class Kind
    {
      side,
      solid,
      near,
      where
    };

    Kind kind = Kind::side;

    /// As the user wrote it, which for a solid is its name.
    std::string text;

    /// The setting that lists it, for messages: "pipe.prm:7:
    /// Boundaries/Inlets".
    std::string origin;

    /// For the other kinds in turn: 2 d or 2 d + 1 at the lower or upper end
    /// of axis d; the point; and the expression that is true on the part.
    unsigned int side      = 0;
    Coordinates  point     = {};
    Expression   condition = {};
  };

  /// The defaults of a computed flow are applied.
  struct BoundaryParameters
  {
    std::vector<BoundaryPart> inlets;
    std::vector<BoundaryPart> outlets;

    /// The sides of the box along which the fluid slips.
    std::vector<BoundaryPart> symmetry;

    /// The parts on which diffusion sees the inflow data.
    std::vector<BoundaryPart> fixed_value;

    /// The parts on whose walls the fluid's force is summed. They may overlap.
    std::vector<BoundaryPart> forces = {};

    /// The sides of the box at which a surface around the fluid ends. For a
    /// conservation law they are walls where they have no name.
    std::array<bool, 6> closed_sides = {};
  };

  /// "x-min" for side 0, and so on.
  inline std::string
  side_name(const unsigned int side)
  {
    return std::string(1, "xyz"[side / 2]) + (side % 2 == 0 ? "-min" : "-max");
  }
} // namespace cutwind

#endif
