#ifndef CUTWIND_STUDY_CURVE_ERROR_H
#define CUTWIND_STUDY_CURVE_ERROR_H

#include <cutwind/output/folder.h>

#include <cutwind/study/study.h>

namespace cutwind
{
  /// Estimates the error of a run's breakthrough curve by a companion: the same
  /// problem with the same rate, on cells twice as long. That writes no file.
  /// All members are collective.
  class CurveError
  {
  public:
    /// The arguments are those of the run, and must outlive this object.
    CurveError(const Parameters   &parameters,
               const SetupReport  &report,
               const StudyOptions &options,
               Folder             &folder);

    /// Returns false if it was told to stop. A companion that fails leaves the
    /// run without an estimate, and no worse.
    bool
    run_companion();

    /// The estimated largest error of c at any outlet, once the folder has its
    /// breakthrough.csv. It warns if that is large for a solution whose @p
    /// means had this range, and also if it is unknown, and so NaN.
    double
    estimate(const Range &means);

  private:
    /// From the companion's curve, over the whole of breakthrough.csv.
    double
    largest_difference() const;

    const Parameters   &parameters;
    const SetupReport  &report;
    const StudyOptions &options;
    Folder             &folder;

    /// The companion's cells over the run's, in length.
    double coarsening = 1.;

    /// The companion's steps, and [step][outlet] as in Statistics.
    std::vector<double>              times;
    std::vector<std::vector<double>> values;

    /// Why there is no estimate.
    std::string failure;
  };
} // namespace cutwind

#endif
