#ifndef CUTWIND_OUTPUT_TABLES_H
#define CUTWIND_OUTPUT_TABLES_H

#include <cutwind/base/results.h>

#include <cutwind/output/files.h>

#include <mpi.h>

#include <fstream>
#include <string>
#include <vector>

namespace cutwind
{
  /// One line of a CSV file. A field is quoted where it has to be.
  std::string
  csv_line(const std::vector<std::string> &fields);

  /// Collective. Writes the samples of all ranks, cell by cell.
  void
  write_samples(const Path                &path,
                const std::vector<Sample> &samples,
                unsigned int               dimension,
                MPI_Comm                   communicator);

  /// statistics.csv, which keeps its partial name until the run ends.
  class StatisticsTable
  {
  public:
    /// Starts a new table, or goes on after the first @p kept_bytes of the old
    /// one.
    StatisticsTable(Path          path,
                    bool          has_total_variation,
                    std::uint64_t kept_bytes);

    /// Whether the old table has that many bytes.
    static bool
    can_continue(const Path &path, std::uint64_t kept_bytes);

    void
    add(std::uint64_t step, double time, const Statistics &statistics);

    /// Puts all rows on the disk, and returns their size.
    std::uint64_t
    save();

    void
    finish();

  private:
    const Path    path;
    std::ofstream out;
  };
} // namespace cutwind

#endif
