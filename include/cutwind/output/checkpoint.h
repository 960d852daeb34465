#ifndef CUTWIND_OUTPUT_CHECKPOINT_H
#define CUTWIND_OUTPUT_CHECKPOINT_H

#include <cutwind/base/results.h>

#include <cutwind/output/files.h>

#include <mpi.h>

#include <map>
#include <optional>
#include <string>

namespace cutwind
{
  /// The named values at the head of a checkpoint. They hold no line break, and
  /// the names no " = ".
  using CheckpointHeader = std::map<std::string, std::string>;

  /// Collective. Writes a checkpoint of all ranks' cells to the folder, and
  /// keeps the one before. Whenever it fails or is killed, a whole one is left.
  void
  write_checkpoint(const Path        &folder,
                   CheckpointHeader   header,
                   const State       &state,
                   MPI_Comm           communicator,
                   const std::string &name = "checkpoint");

  bool
  has_checkpoint(const Path &folder, const std::string &name = "checkpoint");

  /// A checkpoint whose checksums hold.
  class Checkpoint
  {
  public:
    /// Opens the newest one in the folder that is whole. Throws an InputError
    /// if there is none, or if its format is newer than this program.
    explicit Checkpoint(const Path        &folder,
                        const std::string &name = "checkpoint");

    Path             path;
    CheckpointHeader header;

    /// What is wrong with the newest one, if this is the one before.
    std::optional<std::string> damage;

    /// Fills in the step, the fluxes and the coefficients of `state.cells`.
    void
    read(State &state) const;

    /// Renames a damaged newest checkpoint, so that it cannot displace this
    /// one.
    void
    set_damaged_one_aside() const;

  private:
    void
    open(const Path &file);

    std::streamoff header_size = 0;
  };
} // namespace cutwind

#endif
