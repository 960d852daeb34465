#ifndef CUTWIND_OPERATOR_STABILIZATION_LEVELS_H
#define CUTWIND_OPERATOR_STABILIZATION_LEVELS_H

#include <cutwind/operator/stabilization/patch.h>

#include <deque>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// The patches of dod-patch, from single cells at level 0 to those that can
  /// take the whole step at level 1. The patch with the smallest capacity joins
  /// a neighbour at the level of that capacity, until none is below 1.
  template <int dim>
  class Levels
  {
  public:
    /// Starts from the cut and split cells in @p seeds. A patch of rate r has
    /// the capacity min(1, @p bearable_rate / r).
    Levels(const UpwindForm<dim>     &form,
           const std::vector<CellId> &seeds,
           double                     bearable_rate,
           bool                       guests_are_sources);

    /// Collective. Builds the levels on this rank's cells and enough around
    /// them to get those that one rank would build.
    static std::unique_ptr<const Levels>
    build(const UpwindForm<dim> &form,
          double                 bearable_rate,
          bool                   guests_are_sources);

    double
    capacity(const Patch<dim> &patch) const;

    /// The patches of a cell, from the cell on its own to the last. Empty for a
    /// cell that nothing has touched, which lives alone from 0 to 1.
    const std::vector<Patch<dim> *> &
    history(CellId cell) const;

    /// The level at which a cell stops being alone.
    double
    first_death(CellId cell) const;

    std::deque<Patch<dim>> patches;

    /// Those without any neighbour. They die at their capacity, with no
    /// successor.
    std::vector<const Patch<dim> *> pockets;

    /// Those that found no union with a lower rate.
    std::vector<const Patch<dim> *> stranded;

  private:
    struct Candidate
    {
      Patch<dim> *host;
      Index<dim>  shift;
    };

    Patch<dim> &
    living_patch(CellId cell);

    std::vector<Candidate>
    neighbors(const Patch<dim> &patch);

    /// Returns the successor, if there is one.
    Patch<dim> *
    join_a_neighbor(Patch<dim> &patch);

    std::uint64_t
    fingerprint(CellId cell) const;

    bool
    agrees_with_other_ranks() const;

    const UpwindForm<dim>                                &form;
    const double                                          bearable_rate;
    const bool                                            guests_are_sources;
    std::unordered_map<CellId, std::vector<Patch<dim> *>> histories;
  };
} // namespace cutwind

#endif
