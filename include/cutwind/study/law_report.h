#ifndef CUTWIND_STUDY_LAW_REPORT_H
#define CUTWIND_STUDY_LAW_REPORT_H

#include <cutwind/input/parameters.h>
#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>
#include <cutwind/study/history.h>

namespace cutwind
{
  /// Logs and summarizes the steps, the budgets and the lowest fields of a
  /// conservation law's run of so many @p steps.
  void
  report_law(const Parameters &parameters,
             const Statistics &last,
             const History    &history,
             std::uint64_t     steps,
             Summary          &summary,
             Folder           &folder);

} // namespace cutwind

#endif
