#ifndef CUTWIND_STUDY_RUN_H
#define CUTWIND_STUDY_RUN_H

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

#include <cutwind/study/study.h>

#include <optional>

namespace cutwind
{
  struct RunResult
  {
    SetupReport           report;
    std::optional<Errors> errors;
    Summary               summary;
  };

  /// Collective. Solves one problem to its end time, from the folder's
  /// checkpoint if the options say so and there is one, and writes all its
  /// output.
  RunResult
  run(const ParameterFile &file,
      const Variation     &variation,
      const StudyOptions  &options,
      Folder              &folder);
} // namespace cutwind

#endif
