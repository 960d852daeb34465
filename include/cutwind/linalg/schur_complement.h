#ifndef CUTWIND_LINALG_SCHUR_COMPLEMENT_H
#define CUTWIND_LINALG_SCHUR_COMPLEMENT_H

#include <cutwind/linalg/multigrid.h>

#include <optional>

namespace cutwind
{
  /// A preconditioner for the Schur complement S = B A^-1 B^T of Stokes flow.
  ///
  /// On scales below the width of a pore, S acts like the pressure's mass
  /// matrix M. On larger ones it acts like Darcy's operator B W B^T, where W is
  /// the local permeability: the mean velocity that a unit force drives against
  /// the walls. So
  ///
  ///   S^-1 ~ M^-1 + (B W B^T)^-1,
  ///
  /// and the second term is taken as the inverse of its diagonal blocks, plus a
  /// few multigrid cycles for its two-point version on the means of the
  /// pressure. A staircase would be far stiffer than the pressure that it
  /// stands for, so the means get slopes.
  class SchurComplement
  {
  public:
    /// Collective. @p permeabilities has W for each node, ghosts included.
    /// @p conductances has the area over the distance for each coupling, and on
    /// its diagonal that to the inlets and outlets. The pressure is fixed at
    /// the @p anchors. @p prolongation takes its means to all its modes, and
    /// must outlive it.
    SchurComplement(const BlockMatrix               &divergence,
                    const BlockMatrix               &prolongation,
                    const BlockMatrix               &conductances,
                    const NodeVector                &permeabilities,
                    const std::vector<double>       &volumes,
                    const std::vector<unsigned int> &anchors);

    /// Collective.
    void
    vmult(NodeVector &result, const NodeVector &input) const;

  private:
    const unsigned int n;
    const BlockMatrix &prolongation;

    /// For each node, the inverse of its mass matrix plus that of its diagonal
    /// block.
    std::vector<double> local_blocks;

    BlockMatrix              two_point;
    std::optional<Multigrid> cycle;
    mutable NodeVector       means;
    mutable NodeVector       smooth;
  };
} // namespace cutwind

#endif
