#ifndef CUTWIND_STUDY_SPECTRUM_H
#define CUTWIND_STUDY_SPECTRUM_H

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

#include <cutwind/study/study.h>

namespace cutwind
{
  /// The eigenvalues of dt L against the integrator's stability region. One
  /// rank.
  Summary
  run_spectrum(const Parameters   &parameters,
               const StudyOptions &options,
               Folder             &folder);
} // namespace cutwind

#endif
