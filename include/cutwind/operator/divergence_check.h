#ifndef CUTWIND_OPERATOR_DIVERGENCE_CHECK_H
#define CUTWIND_OPERATOR_DIVERGENCE_CHECK_H

#include <cutwind/operator/velocity_checks.h>

#include <mutex>

namespace cutwind
{
  /// Looks for divergence in two ways. Differences at sample points find even a
  /// faint one, if it is widespread. The weak divergence of each regular cell
  /// finds a local one, and a jump or a kink that the quadrature turns into
  /// one.
  template <int dim>
  class DivergenceCheck
  {
  public:
    DivergenceCheck(const Space<dim>    &space,
                    const Velocity<dim> &velocity,
                    const Speeds        &speeds);

    /// The velocity's bulk form, which checks each cell that it projects, so
    /// that none is projected twice.
    BulkVelocity
    watched_bulk();

    /// Collective. Adds at most one warning.
    void
    describe(SetupReport &report) const;

  private:
    /// The largest size, and its cell.
    using Finding = std::pair<double, CellId>;

    /// Central differences at the centres of some thousand cells.
    Finding
    sample(std::uint64_t n_active_cells) const;

    /// The largest coefficient of the weak divergence, from the arrays of
    /// BulkVelocity::project.
    double
    weak_divergence(const double *modes, const double *faces) const;

    const Space<dim>    &space;
    const Velocity<dim> &velocity;
    const Speeds         speeds;

    /// The two terms of (int_dE (beta.n) w - int_E beta.grad w) / |E|, with a
    /// row for each w, and a column for each entry of those arrays.
    Matrix from_faces;
    Matrix from_modes;

    std::mutex mutex;
    Finding    largest_weak = {0., 0};
  };
} // namespace cutwind

#endif
