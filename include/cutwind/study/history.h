#ifndef CUTWIND_STUDY_HISTORY_H
#define CUTWIND_STUDY_HISTORY_H

#include <cutwind/base/results.h>

#include <cutwind/output/checkpoint.h>

#include <limits>
#include <vector>

namespace cutwind
{
  /// What a run remembers of its earlier steps, beyond the solution.
  struct History
  {
    explicit History(const Statistics &initial);

    /// Reads what store() wrote to a checkpoint's header.
    explicit History(const CheckpointHeader &header);

    /// Takes one time step into account.
    void
    include(const Statistics &before, const Statistics &after);

    void
    store(CheckpointHeader &header) const;

    double initial_mass    = 0.;
    double initial_l2_norm = 0.;
    double largest_l2_norm = 0.;
    double smallest_mean   = 0.;
    double largest_mean    = 0.;
    double largest_variation_increase =
      -std::numeric_limits<double>::infinity();

    /// The integral of 1 - c over the pore volumes, with c at the outlets. It
    /// is
    /// NaN if it is not known.
    double mean_pore_volumes = 0.;

    std::vector<double> snapshot_times;

    /// See Simulation::outlet_record().
    std::vector<double> outlet_record;

    /// For a conservation law; see Statistics. The last two are sums over the
    /// steps.
    std::vector<double> initial_integrals;
    std::vector<double> lowest_fields;
    std::uint64_t       retried_steps  = 0;
    double              step_fractions = 0.;

    /// The coordinates of Output/Probes, and the size of probes.csv.
    std::vector<double> probe_points;
    std::uint64_t       probe_bytes = 0;

    /// The sizes of statistics.csv and breakthrough.csv.
    std::uint64_t statistics_bytes   = 0;
    std::uint64_t breakthrough_bytes = 0;
  };
} // namespace cutwind

#endif
