#ifndef CUTWIND_LAWS_SHOCK_FILTER_H
#define CUTWIND_LAWS_SHOCK_FILTER_H

#include <cutwind/base/collective.h>
#include <cutwind/laws/point_states.h>
#include <cutwind/time/filter.h>

namespace cutwind
{
  /// The limiter `shocks`. On each group it scales u - mean by two factors, so
  /// it conserves.
  ///
  /// The first is Zhang and Shu's, and keeps the positive fields so at all
  /// points where any level evaluates a flux. The second is the lowest term of
  /// Peng, Sun and Wu's damping: exp(-2 dt s J / volume), with the fastest wave
  /// s and the integral J of the largest relative jump over the group's rim. On
  /// smooth data that is 1 - O(h^(k + 1)).
  class ShockFilter : public Filter
  {
  public:
    /// @p data_range is the scale of the jumps where the equation has none.
    ShockFilter(const Equation &equation,
                PointStates    &states,
                double          data_range);

    /// It fails if a group's mean is not positive or not finite.
    bool
    apply(Vector &solution, double euler_step) override;

    /// Where it has last failed.
    ElementId failed_at = 0;

  private:
    /// For a block of means, sets 1 / scale of each component and then the
    /// fastest wave.
    void
    assess(const double *means, double *result) const;

    void
    judge_pack(const Vector &solution, std::uint32_t pack, double euler_step);

    void
    judge_group(const Vector &solution, std::size_t group, double euler_step);

    const Equation &equation;
    PointStates    &states;
    const LawMesh  &mesh;
    const Layout   &layout;
    const double    data_range;

    /// By slot for the bulk, and by group. A negative one is a failure.
    AlignedNumbers      bulk_factors;
    std::vector<double> group_factors;

    /// A block of states that holds each group's mean at one point.
    AlignedNumbers group_means;
  };
} // namespace cutwind

#endif
