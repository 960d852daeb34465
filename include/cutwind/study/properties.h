#ifndef CUTWIND_STUDY_PROPERTIES_H
#define CUTWIND_STUDY_PROPERTIES_H

#include <cutwind/input/parameters.h>

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

namespace cutwind
{
  /// Collective. Solves for Stokes and Darcy flow along each axis on one cut
  /// mesh, and reports the sample's permeability, formation factor and
  /// tortuosity with their errors.
  Summary
  run_properties(const Parameters &parameters, Folder &folder);
} // namespace cutwind

#endif
