#ifndef CUTWIND_STUDY_REPORT_H
#define CUTWIND_STUDY_REPORT_H

#include <cutwind/output/folder.h>
#include <cutwind/output/summary.h>

#include <cutwind/study/simulation.h>

#include <string>

namespace cutwind
{
  /// Logs what set-up has found and chosen, with its notes and warnings.
  void
  log_setup(const Parameters  &parameters,
            const SetupReport &report,
            Folder            &folder);

  /// The keys that all studies share.
  Summary
  summarize_setup(const Parameters  &parameters,
                  const SetupReport &report,
                  MPI_Comm           communicator);

  /// "1.2e+09" is hard to read; "1.2 GB" is not.
  std::string
  bytes_text(double bytes);
} // namespace cutwind

#endif
