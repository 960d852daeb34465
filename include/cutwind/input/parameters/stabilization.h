#ifndef CUTWIND_INPUT_PARAMETERS_STABILIZATION_H
#define CUTWIND_INPUT_PARAMETERS_STABILIZATION_H

#include <optional>
#include <string>

namespace cutwind
{
  struct StabilizationParameters
  {
    enum class PatchSources
    {
      fit,
      extend
    };


    std::string method    = "dod-patch";
    double      threshold = 0.1;
    double      rho       = 0.5;

    /// Nothing stands for "auto".
    std::optional<double>       omega;
    std::optional<PatchSources> patch_sources;

    /// dod-trajectory: also take cells above the threshold that cannot bear
    /// the step.
    bool covers_unstable_cells = false;

    /// Whether the method is the plain scheme with a filter after each stage.
    bool
    redistributes() const
    {
      return method == "merging" || method == "state-redistribution";
    }
  };
} // namespace cutwind

#endif
