#ifndef CUTWIND_STUDY_RUN_TABLES_H
#define CUTWIND_STUDY_RUN_TABLES_H

#include <cutwind/output/folder.h>
#include <cutwind/output/tables.h>

#include <cutwind/simulation/simulation.h>

#include <cutwind/study/history.h>

#include <optional>

namespace cutwind
{
  /// statistics.csv, breakthrough.csv if there are outlets, and probes.csv.
  /// Only rank 0 has them.
  class RunTables
  {
  public:
    /// The tables go on from the sizes in the @p history.
    RunTables(const Simulation &simulation,
              const History    &history,
              Folder           &folder);

    /// Adds the simulation's present step.
    void
    add_rows();

    /// Puts all rows on the disk, and notes the sizes in the @p history.
    void
    save(History &history);

    void
    finish();

  private:
    const Simulation        &simulation;
    StepTable                statistics;
    std::optional<StepTable> breakthrough;
    std::optional<StepTable> probes;
  };
} // namespace cutwind

#endif
