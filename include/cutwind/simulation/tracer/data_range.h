#ifndef CUTWIND_SIMULATION_TRACER_DATA_RANGE_H
#define CUTWIND_SIMULATION_TRACER_DATA_RANGE_H

#include <cutwind/base/results.h>

#include <cutwind/simulation/tracer/discretization.h>

#include <array>

namespace cutwind
{
  /// The range within which the exact solution stays: that of the initial and
  /// the inflow data, widened by what the source can add and the decay can
  /// take. All members are collective.
  template <int dim>
  class DataRange
  {
  public:
    /// Samples the initial data.
    explicit DataRange(const Discretization<dim> &discretization);

    /// Samples the inflow data and the source at each half step up to this
    /// step.
    void
    include_inflow(std::uint64_t last_step);

    /// The samples miss a smooth extremum by O(h^2), and clipping that would
    /// cost the order. So this climbs on from the highest and the lowest ones.
    Range
    range() const;

  private:
    /// The best sample so far of the data, or of its negative.
    struct Peak
    {
      double     height = -std::numeric_limits<double>::infinity();
      Point<dim> point;
      double     time = 0.;

      bool
      is_below(double other_height, const Point<dim> &other_point) const;
    };

    /// The peak of the data's negative, and then that of the data.
    using Peaks = std::array<Peak, 2>;

    static void
    include(Peaks                         &peaks,
            const std::vector<Point<dim>> &points,
            const std::vector<double>     &values,
            double                         time);

    void
    include_source(std::uint64_t first_half_step, std::uint64_t end);

    Range
    with_reaction(Range range) const;

    double
    climb(Peak peak, double sign, bool is_inflow) const;

    const Discretization<dim> &discretization;
    Peaks                      initial;
    Peaks                      inflow;
    std::uint64_t              next_half_step = 0;

    /// The range of the source so far, with 0, and the time up to which it is
    /// sampled.
    Range  source;
    double elapsed = 0.;
  };
} // namespace cutwind

#endif
