#ifndef CUTWIND_SPACE_PATCHES_PATCH_H
#define CUTWIND_SPACE_PATCHES_PATCH_H

#include <cutwind/space/space.h>

#include <memory>
#include <vector>

namespace cutwind
{
  /// A connected set of elements with one polynomial P u: the L2 fit to u over
  /// those members that are its donors.
  template <int dim>
  struct Patch
  {
    /// The most cells that a patch spans along an axis. Without a cap, a thin
    /// channel would become one polynomial.
    static constexpr int max_span = 4;

    /// The patch's basis, a column for each function, in a member's monomials
    /// and in its basis.
    struct Fit
    {
      Matrix in_monomials;
      Matrix in_basis;
    };

    struct Member
    {
      ElementId element;

      /// The index of its cell, which may lie past a periodic face.
      Index<dim> position;

      /// Its share of the donors' volume, or zero if it is no donor.
      double share;

      /// Null while the element is alone.
      std::unique_ptr<Fit> fit = {};
    };

    /// An element on its own.
    Patch(const Space<dim> &space, ElementId element);

    /// The union of @p host and @p joiner, whose positions move by @p shift.
    Patch(const Space<dim> &space,
          const Patch      &host,
          const Patch      &joiner,
          const Index<dim> &shift,
          bool              all_donate);

    /// Whether that union keeps within the span, and clear of its periodic
    /// image.
    static bool
    may_unite(const Grid<dim>  &grid,
              const Patch      &host,
              const Patch      &joiner,
              const Index<dim> &shift);

    const Member *
    find(ElementId element) const;

    /// Whether a face of a member leads to another member.
    bool
    is_inner(const Member &member, const Face<dim> &face) const;

    /// The sum over the members of a bilinear form, which @p form gives in the
    /// member's basis, in the basis of the patch and over the donors' volume.
    Matrix
    mean_of(const std::function<Matrix(const Member &)> &form) const;

    std::vector<Member> members;
    ElementId           lowest_element;
    double              donor_volume = 0.;

    /// Its place in Levels::patches, and the inverse of the time scale on which
    /// the equation changes its polynomial.
    std::size_t number = 0;
    double      rate   = 0.;

    /// The levels between which it lives.
    double birth = 0.;
    double death = 1.;

  private:
    /// Finds a basis that is orthonormal in the mean over the donors.
    void
    fit(const Space<dim> &space);
  };
} // namespace cutwind

#endif
