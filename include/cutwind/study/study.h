#ifndef CUTWIND_STUDY_STUDY_H
#define CUTWIND_STUDY_STUDY_H

#include <cutwind/input/parameter_file.h>

#include <cutwind/simulation/simulation.h>

#include <mpi.h>

#include <atomic>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>

namespace cutwind
{
  struct StudyOptions
  {
    /// Replaces Output/Directory.
    std::optional<std::string> output_directory;

    /// Go on from the checkpoints in the output folder.
    bool resume = false;

    MPI_Comm communicator = MPI_COMM_WORLD;
    Terms    terms;

    /// Gets the log and the progress from rank 0. It may be null.
    std::ostream *console             = &std::cout;
    bool          console_is_terminal = false;

    /// Once it is true on any rank, the run writes a checkpoint and throws
    /// Interrupted. A signal handler may set it.
    const std::atomic<bool> *stop = nullptr;
  };

  class Interrupted : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Whether a study advances in time. Only then can it stop with a checkpoint.
  bool
  takes_steps(const Parameters &parameters);

  /// Collective. Runs the study that the file asks for, and writes its output.
  /// All ranks throw together.
  void
  run_study(const ParameterFile &file, const StudyOptions &options = {});

  /// Collective. Checks each of the study's runs and prints its expected size.
  /// It writes no file.
  void
  validate_study(const ParameterFile &file, const StudyOptions &options = {});
} // namespace cutwind

#endif
