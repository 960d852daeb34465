#ifndef CUTWIND_FLOW_MODELS_REYNOLDS_H
#define CUTWIND_FLOW_MODELS_REYNOLDS_H

#include <cutwind/flow/passage.h>

namespace cutwind
{
  /// The sizes that make a Reynolds number of the inlets' rates.
  class InletSizes
  {
  public:
    /// Collective. The hydraulic diameter is 4 V / A, for the volume and the
    /// walls just behind an inlet. Round a period it is that of the whole
    /// passage.
    template <int dim>
    explicit InletSizes(const Passage<dim> &passage);

    /// U D of the inlet with the highest mean speed U. The inlets' @p rates
    /// come first.
    double
    speed_times_diameter(const std::vector<double> &rates) const;

  private:
    std::vector<double> areas;
    std::vector<double> diameters;
  };
} // namespace cutwind

#endif
