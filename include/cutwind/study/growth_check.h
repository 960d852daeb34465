#ifndef CUTWIND_STUDY_GROWTH_CHECK_H
#define CUTWIND_STUDY_GROWTH_CHECK_H

#include <cutwind/study/data_range.h>

namespace cutwind
{
  /// Compares a solution with the range of its data, which it samples only as
  /// far as it must. All members are collective.
  template <int dim>
  class GrowthCheck
  {
  public:
    /// @p find_largest gives the solution's largest coefficient.
    GrowthCheck(const Discretization<dim> &discretization,
                std::function<Largest()>   find_largest);

    /// The range of the initial data, and of the other data up to this step.
    Range
    data_range(std::uint64_t last_step);

    /// Takes the size of this solution as plausible.
    void
    start_from(const Statistics &solution);

    /// Throws BlowUp, with the place and the likely cause.
    void
    after_step(const Statistics &solution, std::uint64_t step, double time);

    /// See Simulation::check_range.
    std::optional<std::string>
    at_end(const Range &means, const Range &values, std::uint64_t step);

  private:
    bool
    is_plausible(const Statistics &solution) const;

    std::string
    likely_cause() const;

    const Discretization<dim>     &discretization;
    const SetupReport             &report;
    const std::function<Largest()> find_largest;
    std::optional<DataRange<dim>>  data;
    std::optional<Range>           first_means;
    double                         plausible_size = 0.;
  };
} // namespace cutwind

#endif
