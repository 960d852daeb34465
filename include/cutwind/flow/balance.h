#ifndef CUTWIND_FLOW_BALANCE_H
#define CUTWIND_FLOW_BALANCE_H

#include <cutwind/flow/velocity.h>

#include <cutwind/space/band.h>

#include <vector>

namespace cutwind
{
  /// The flux that leaves an element through all its faces together.
  struct NetFlux
  {
    ElementId element;
    double    flux;
  };

  /// Collective. The owned elements whose net flux is more than round-off, in
  /// rising order.
  template <int dim>
  std::vector<NetFlux>
  net_fluxes(const Velocity<dim> &velocity, const Band &band);

  /// Collective. Finds the least shifts of the faces' normal velocities, in the
  /// mean square, with which no element has a net flux. Walls stay closed, and
  /// the open faces of the boundary take up any surplus. The shifts keep near
  /// the @p unbalanced elements if they can.
  template <int dim>
  Shifts<dim>
  balance(const Velocity<dim>        &velocity,
          const std::vector<NetFlux> &unbalanced);
} // namespace cutwind

#endif
