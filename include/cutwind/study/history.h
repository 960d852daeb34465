#ifndef CUTWIND_STUDY_HISTORY_H
#define CUTWIND_STUDY_HISTORY_H

#include <cutwind/base/results.h>

#include <cutwind/input/parameters.h>

#include <cutwind/output/checkpoint.h>

#include <limits>
#include <vector>

namespace cutwind
{
  /// What a run remembers of its earlier steps, beyond the solution.
  struct History
  {
    explicit History(const Statistics &initial);

    /// From a checkpoint.
    explicit History(const CheckpointHeader &header);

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

    std::vector<double> snapshot_times;
    std::uint64_t       statistics_bytes = 0;
  };

  /// The settings that the solution depends on, by their names in the parameter
  /// file.
  CheckpointHeader
  defining_settings(const Parameters &parameters);

  /// Throws an InputError that names each setting that differs from the
  /// checkpoint's.
  void
  require_same_settings(const Checkpoint       &checkpoint,
                        const CheckpointHeader &settings);
} // namespace cutwind

#endif
