#ifndef CUTWIND_STUDY_SNAPSHOTS_H
#define CUTWIND_STUDY_SNAPSHOTS_H

#include <cutwind/output/folder.h>

#include <cutwind/study/simulation.h>

#include <vector>

namespace cutwind
{
  /// The VTU files of a run, and the .pvd that lists them. All is collective.
  class Snapshots
  {
  public:
    /// A resumed run passes the @p times of those that it has already.
    Snapshots(const Simulation   &simulation,
              const Folder       &folder,
              unsigned int        n_snapshots,
              std::vector<double> times);

    /// Writes one if the present step is nearest to one of the equal times.
    void
    write_if_due();

    /// The times of the snapshots so far.
    std::vector<double> times;

  private:
    void
    write_collection() const;

    const Simulation  &simulation;
    const Folder      &folder;
    const unsigned int n_snapshots;
  };
} // namespace cutwind

#endif
