#ifndef CUTWIND_OPERATOR_STABILIZATION_PATCH_H
#define CUTWIND_OPERATOR_STABILIZATION_PATCH_H

#include <cutwind/operator/upwind_form.h>

#include <vector>

namespace cutwind
{
  /// A connected set of cells with one polynomial P u: the L2 fit to u over its
  /// source cells.
  template <int dim>
  struct Patch
  {
    /// The most cells that a patch spans along an axis. Without a cap, a thin
    /// channel would become one polynomial.
    static constexpr int max_span = 4;

    struct Member
    {
      CellId cell;

      /// May lie past a periodic face.
      Index<dim> position;
      bool       is_source;

      /// The patch's basis, a column for each function, in the cell's monomials
      /// and in its basis. Both are empty while the cell is alone.
      Matrix in_monomials;
      Matrix in_basis;
    };

    /// A cell on its own.
    Patch(const UpwindForm<dim> &form, CellId cell);

    /// The union of @p host and @p guest, whose positions move by @p shift.
    Patch(const UpwindForm<dim> &form,
          const Patch           &host,
          const Patch           &guest,
          const Index<dim>      &shift,
          bool                   guest_is_source);

    /// Whether that union keeps within the span, and clear of its periodic
    /// image.
    static bool
    may_unite(const Grid<dim>  &grid,
              const Patch      &host,
              const Patch      &guest,
              const Index<dim> &shift);

    const Member *
    find(CellId cell) const;

    /// Whether a face of a member leads to another member.
    bool
    is_inner(const Member &member, const FaceIntegrals<dim> &face) const;

    std::vector<Member> members;
    CellId              lowest_cell;
    double              source_volume = 0.;

    /// lambda_max(S) / ((k + 1)(k + 2)), where S_ij = int |beta.n| phi_i phi_j
    /// over its boundary and the phi_i are orthonormal over the sources. On a
    /// 1D cell that is beta / h.
    double rate = 0.;

    /// The levels between which it lives.
    double birth = 0.;
    double death = 1.;

  private:
    void
    fit(const Space<dim> &space);

    void
    compute_rate(const UpwindForm<dim> &form);
  };
} // namespace cutwind

#endif
