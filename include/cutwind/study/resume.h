#ifndef CUTWIND_STUDY_RESUME_H
#define CUTWIND_STUDY_RESUME_H

#include <cutwind/input/parameters.h>

#include <cutwind/output/checkpoint.h>

namespace cutwind
{
  /// The settings that the solution depends on, for a checkpoint's header:
  /// all of them, but for those whose declaration says otherwise.
  CheckpointHeader
  defining_settings(const Parameters &parameters);

  /// Throws an InputError that names each defining setting that differs from
  /// the checkpoint's. A setting that the checkpoint lacks is newer than it,
  /// and is taken to have had its default. The end may be later than it was.
  void
  require_same_settings(const Checkpoint &checkpoint,
                        const Parameters &parameters);

  /// The parameters with which a run goes on from a checkpoint. What the user
  /// has left to the program is as it was then, whatever this version would
  /// choose.
  Parameters
  continued(Parameters parameters, const CheckpointHeader &header);

  /// The message of require_same_settings(), or nothing if the run may be
  /// resumed.
  std::string
  changed_settings(const CheckpointHeader &header,
                   const Parameters       &parameters);
} // namespace cutwind

#endif
