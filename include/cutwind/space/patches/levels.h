#ifndef CUTWIND_SPACE_PATCHES_LEVELS_H
#define CUTWIND_SPACE_PATCHES_LEVELS_H

#include <cutwind/space/copy_data.h>
#include <cutwind/space/patches/patch.h>

#include <deque>
#include <memory>
#include <vector>

namespace cutwind
{
  /// How fast an equation changes the polynomial of a patch. Advection and
  /// diffusion differ in this alone when they build their levels.
  template <int dim>
  class Rates
  {
  public:
    virtual ~Rates() = default;

    /// It may be called from several threads.
    virtual double
    rate(const Patch<dim> &patch) const = 0;

    /// Whether an element is better left to itself than joined to others.
    virtual bool
    is_sliver(ElementId) const
    {
      return false;
    }

    /// Collective. Gets ready for patches that start from the @p seeds, all of
    /// which lie within @p distance bricks of this rank's.
    virtual void
    prepare(const std::vector<ElementId> &seeds,
            unsigned int                  distance) const = 0;
  };

  /// The patches of a blend of schemes, from single elements at level 0 to
  /// those that can take the whole time step at level 1.
  ///
  /// A patch of rate r has the capacity min(1, bearable rate / r). The one with
  /// the smallest capacity joins a neighbour at the level of that capacity,
  /// until none is below 1. So at each level s the living patches tile the
  /// domain, and P_s replaces u by their polynomials. Once built, the levels
  /// are constant, and those of a rank's elements and their surroundings are
  /// the ones that a single rank would build.
  template <int dim>
  class Levels
  {
  public:
    using Member = typename Patch<dim>::Member;

    /// Collective. Unless @p all_donate, a union keeps just the donors of the
    /// patch that is joined.
    static std::unique_ptr<const Levels>
    build(const Space<dim> &space,
          const Rates<dim> &rates,
          double            bearable_rate,
          bool              all_donate);

    /// The levels that grow from @p seeds, with no regard to other ranks.
    Levels(const Space<dim>             &space,
           const Rates<dim>             &rates,
           const std::vector<ElementId> &seeds,
           double                        bearable_rate,
           bool                          all_donate);

    double
    capacity(const Patch<dim> &patch) const;

    /// The stretch of levels in which one polynomial stands for an element.
    struct Life
    {
      Operand polynomial;
      double  birth;
      double  death;

      /// The element's entry in the patch, or null while it is alone.
      const Member *member;

      /// A block with this polynomial's basis in place of the element's, in its
      /// rows or in its columns.
      Matrix
      in_rows(const Matrix &block) const
      {
        return member == nullptr ?
                 block :
                 multiply_transposed(member->fit->in_basis, block);
      }

      Matrix
      in_columns(const Matrix &block) const
      {
        return member == nullptr ? block :
                                   multiply(block, member->fit->in_basis);
      }
    };
    using Lives = boost::container::small_vector<Life, 4>;

    /// From the element on its own to its last patch.
    Lives
    lives(ElementId element) const;

    /// The level at which an element stops being alone.
    double
    first_death(ElementId element) const
    {
      return lives(element).front().death;
    }

    /// Adds int_0^1 b(P_s u, P_s w) ds for a term b on one element.
    void
    blend(ElementId element, const Matrix &block, CopyData &copy) const;

    /// The same for the terms that test a face with the polynomial of
    /// @p element: @p own reads that, and @p across reads the neighbour's. They
    /// count while the two are in different patches.
    void
    blend(ElementId     element,
          ElementId     neighbor,
          const Matrix &own,
          const Matrix &across,
          CopyData     &copy) const;

    /// Collective. The least share of its life that a stranded patch bears,
    /// which is 1 if there is none, and the place of that patch.
    std::pair<double, ElementId>
    shortfall() const;

    /// The members of all patches that change the terms of an owned element, in
    /// rising order.
    std::vector<ElementId>
    members_near_owned() const;

    std::deque<Patch<dim>> patches;

    /// The patches without any neighbour. They die at their capacity, with no
    /// successor.
    std::vector<const Patch<dim> *> pockets;

    /// The elements that Rates::is_sliver() has named. They die like pockets.
    std::vector<ElementId> slivers;

    /// The patches that found no union with a lower rate.
    std::vector<const Patch<dim> *> stranded;

  private:
    struct Candidate
    {
      Patch<dim> *host;
      Index<dim>  shift;
    };

    Patch<dim> &
    add(Patch<dim> patch);

    Patch<dim> &
    living_patch(ElementId element, const Rates<dim> &rates);

    std::vector<Candidate>
    neighbors(const Patch<dim> &patch, const Rates<dim> &rates);

    /// Returns the successor, if there is one.
    Patch<dim> *
    join_a_neighbor(Patch<dim> &patch, const Rates<dim> &rates);

    std::uint64_t
    fingerprint(CellId cell) const;

    bool
    agrees_with_other_ranks() const;

    const Space<dim> &space;
    const double      bearable_rate;
    const bool        all_donate;

    /// The patches of each element that any has touched, in order of birth.
    SparseTable<boost::container::small_vector<Patch<dim> *, 3>> histories;
  };
} // namespace cutwind

#endif
