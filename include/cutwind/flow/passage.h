#ifndef CUTWIND_FLOW_PASSAGE_H
#define CUTWIND_FLOW_PASSAGE_H

#include <cutwind/mesh/geometry.h>

#include <optional>
#include <vector>

namespace cutwind
{
  /// The way that the flow takes: from the inlets to the outlets, or else round
  /// a period, which is the first unless a direction is given. Fluid that is
  /// not connected to it is at rest.
  template <int dim>
  struct Passage
  {
    /// Collective.
    Passage(const Geometry<dim>        &geometry,
            std::optional<unsigned int> direction);

    /// Whether the flow rate counts what leaves an element through this face.
    bool
    is_exit(const Face<dim> &face) const;

    const Geometry<dim> &geometry;

    /// The axis along which the flow goes, if it is from one side of the box to
    /// the opposite one, or round a period.
    std::optional<unsigned int> axis;

    /// The periodic direction, if there are no inlets.
    std::optional<unsigned int> period;

    /// The owned elements of the connected fluid, in rising order, and the
    /// volume on all ranks.
    std::vector<ElementId> elements;
    double                 volume = 0.;

    /// Round a period, the pressure is free up to a constant in each component
    /// of the fluid. These are the owned elements, one in each, at which it is
    /// fixed.
    std::vector<ElementId> anchors;
  };
} // namespace cutwind

#endif
