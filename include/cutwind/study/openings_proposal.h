#ifndef CUTWIND_STUDY_OPENINGS_PROPOSAL_H
#define CUTWIND_STUDY_OPENINGS_PROPOSAL_H

#include <cutwind/mesh/shape.h>

namespace cutwind
{
  /// Inlets and outlets for the user to start from.
  template <int dim>
  struct Proposal
  {
    std::vector<Landmark<dim>> inlets;
    std::vector<Landmark<dim>> outlets;

    /// What the choice rests on, and what of it is a guess.
    std::string reason;
  };

  /// Prefers holes, then solids whose names tell, then small flat caps, and
  /// then the box's sides, which are the @p candidates of kind "side". There
  /// must be two candidates. @p boundary_area is that of the fluid's whole
  /// boundary.
  template <int dim>
  Proposal<dim>
  propose_openings(const Shape<dim>                 &shape,
                   const std::vector<Landmark<dim>> &candidates,
                   double                            boundary_area);
} // namespace cutwind

#endif
