#ifndef CUTWIND_FLOW_SOLVER_KRYLOV_H
#define CUTWIND_FLOW_SOLVER_KRYLOV_H

#include <cutwind/flow/solver/multigrid.h>

#include <string>

namespace cutwind
{
  /// When an iteration stops, and what it is called in messages.
  struct Stop
  {
    std::string name;

    /// The factor by which the residual must fall.
    double tolerance;
  };

  /// Collective. Solves by conjugate gradients, from zero, shows its progress,
  /// and returns the number of iterations. Throws a SharedFailure if it does
  /// not converge.
  unsigned int
  solve_by_cg(const BlockMatrix &matrix,
              const Multigrid   &preconditioner,
              const NodeVector  &right_hand_side,
              const Stop        &stop,
              NodeVector        &solution);
} // namespace cutwind

#endif
