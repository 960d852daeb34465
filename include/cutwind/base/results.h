#ifndef CUTWIND_BASE_RESULTS_H
#define CUTWIND_BASE_RESULTS_H

#include <cutwind/base/types.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// What set-up has found and chosen, over all ranks.
  struct SetupReport
  {
    std::uint64_t active_cells              = 0;
    std::uint64_t cut_cells                 = 0;
    std::uint64_t stabilized_cells          = 0;
    std::uint64_t dofs                      = 0;
    double        smallest_volume_fraction  = 1.;
    double        domain_volume             = 0.;
    double        embedded_boundary_measure = 0.;

    /// The integrator, with "auto" resolved.
    std::string   scheme;
    unsigned int  stages    = 0;
    std::uint64_t steps     = 0;
    double        time_step = 0.;

    /// Infinite if the velocity is zero.
    double background_time_step = 0.;

    std::vector<std::string> notes;
    std::vector<std::string> warnings;
  };

  /// The solution after a step, over all ranks.
  struct Statistics
  {
    double mass             = 0.;
    double smallest_mean    = 0.;
    double largest_mean     = 0.;
    double l1_norm_of_means = 0.;
    double l2_norm          = 0.;

    /// The mass that has crossed the boundary since t = 0.
    double inflow  = 0.;
    double outflow = 0.;

    /// 1D: of the means.
    std::optional<double> total_variation;
  };

  /// Not divided by the volume.
  struct Errors
  {
    double l1   = 0.;
    double l2   = 0.;
    double linf = 0.;
  };

  struct Range
  {
    double min = 0.;
    double max = 0.;
  };

  /// The solution at a point of one cell.
  struct Sample
  {
    CellId                cell = 0;
    Coordinates           point;
    double                value = 0.;
    double                mean  = 0.;
    std::optional<double> exact;
  };

  /// All that changes during a run, for the cells that one rank owns.
  struct State
  {
    std::uint64_t step = 0;

    /// Totals over all ranks.
    double inflow  = 0.;
    double outflow = 0.;

    /// In rising order.
    std::vector<CellId> cells;

    /// [cell][mode]; mode 0 is the mean.
    std::vector<double> coefficients;
  };
} // namespace cutwind

#endif
