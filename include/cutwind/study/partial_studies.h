#ifndef CUTWIND_STUDY_PARTIAL_STUDIES_H
#define CUTWIND_STUDY_PARTIAL_STUDIES_H

#include <cutwind/input/parameters.h>

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

// The studies that end within a run's set-up. Both are collective.
namespace cutwind
{
  /// Cuts the mesh, and lists what may serve as an inlet or an outlet. It
  /// ignores those that the parameters name.
  Summary
  run_geometry(const Parameters &parameters, Folder &folder);

  /// Finds the velocity, and transports nothing.
  Summary
  run_flow(const Parameters &parameters, Folder &folder);
} // namespace cutwind

#endif
