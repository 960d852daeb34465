#ifndef CUTWIND_TIME_LIMITERS_LIMITER_H
#define CUTWIND_TIME_LIMITERS_LIMITER_H

#include <cutwind/base/results.h>

#include <cutwind/space/neighborhoods.h>

#include <cutwind/time/filter.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace cutwind
{
  /// The connected bodies of fluid, numbered alike on all ranks.
  struct FluidBodies
  {
    unsigned int count;

    /// That of each owned element, by its slot.
    std::vector<unsigned int> of_slot;
  };

  /// What a limiter is built from.
  struct LimiterInput
  {
    const Layout        &layout;
    const Neighborhoods &neighborhoods;

    /// The range of the initial and the inflow data.
    Range data_range;

    /// 1D: for each stabilized cell, the slot of its inflow neighbour and its
    /// own.
    std::vector<std::pair<Slot, Slot>> inflow_neighbors;

    /// Collective.
    std::function<FluidBodies()> find_bodies;
  };

  /// A row of the table of limiters.
  struct LimiterKind
  {
    std::string name;

    /// Null for `none`.
    std::unique_ptr<Filter> (*create)(const LimiterInput &);

    /// Whether it changes only the slopes, and so relies on the scheme for the
    /// means.
    bool limits_slopes = false;
  };

  const std::vector<LimiterKind> &
  limiter_kinds();

  std::unique_ptr<Filter>
  make_minmod(const LimiterInput &input);

  std::unique_ptr<Filter>
  make_barth_jespersen(const LimiterInput &input);

  std::unique_ptr<Filter>
  make_bounds(const LimiterInput &input);

  /// One cell's polynomial within a vector, for limiters that scale it toward
  /// its mean.
  class CellPolynomial
  {
  public:
    CellPolynomial(const Layout &layout, Vector &solution, const Slot slot)
      : coefficients(&solution[layout.position(slot)])
      , n_modes(layout.n_modes)
    {}

    double
    mean() const
    {
      return coefficients[0];
    }

    /// Shrinks it until it is within @p range where its basis has @p
    /// shape_values, given as [point][mode]. If the mean is outside, it becomes
    /// constant.
    void
    scale_into(const Range  &range,
               const double *shape_values,
               std::size_t   n_points);

    void
    scale_into(const Range &range, const std::vector<double> &shape_values)
    {
      scale_into(range, shape_values.data(), shape_values.size() / n_modes);
    }

    /// Whether scale_into() has nothing to do at any point where mode i lies
    /// within @p shape_ranges[i].
    bool
    surely_fits(const Range &range, const Range *shape_ranges) const;

  private:
    double     *coefficients;
    std::size_t n_modes;
  };
} // namespace cutwind

#endif
