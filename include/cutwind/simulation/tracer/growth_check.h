#ifndef CUTWIND_SIMULATION_TRACER_GROWTH_CHECK_H
#define CUTWIND_SIMULATION_TRACER_GROWTH_CHECK_H

#include <cutwind/simulation/tracer/data_range.h>

namespace cutwind
{
  /// Compares a solution with the range of its data, which it samples only as
  /// far as it must. All members are collective.
  template <int dim>
  class GrowthCheck
  {
  public:
    explicit GrowthCheck(const Discretization<dim> &discretization)
      : discretization(discretization)
      , report(discretization.report)
    {}

    /// The range of the initial data, and of the other data up to this step.
    Range
    data_range(std::uint64_t last_step);

    /// Takes the size of this solution as plausible.
    void
    start_from(const Statistics &solution);

    /// Throws BlowUp, with the place and the likely cause.
    void
    after_step(const Vector     &coefficients,
               const Statistics &solution,
               std::uint64_t     step,
               double            time);

    /// See Simulation::check_range.
    std::optional<std::string>
    at_end(const Vector &coefficients,
           const Range  &means,
           const Range  &values,
           std::uint64_t step);

  private:
    bool
    is_plausible(const Statistics &solution) const;

    std::string
    likely_cause() const;

    const Discretization<dim> &discretization;
    const SetupReport         &report;

    std::optional<DataRange<dim>> data;
    std::optional<Range>          first_means;
    double                        plausible_size = 0.;
  };
} // namespace cutwind

#endif
