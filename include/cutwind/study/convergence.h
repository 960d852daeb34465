#ifndef CUTWIND_STUDY_CONVERGENCE_H
#define CUTWIND_STUDY_CONVERGENCE_H

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

#include <cutwind/study/study.h>

#include <string>
#include <vector>

namespace cutwind
{
  /// The slope of the least-squares line through (log h, log error).
  double
  fitted_order(const std::vector<double> &sizes,
               const std::vector<double> &errors);

  std::string
  mesh_folder(unsigned int cells);

  /// Collective. Runs each mesh of Study/Cells, and tabulates the errors.
  Summary
  run_convergence(const ParameterFile &file,
                  Variation            variation,
                  const StudyOptions  &options,
                  Folder              &folder);
} // namespace cutwind

#endif
