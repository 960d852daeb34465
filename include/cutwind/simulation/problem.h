#ifndef CUTWIND_SIMULATION_PROBLEM_H
#define CUTWIND_SIMULATION_PROBLEM_H

#include <cutwind/base/exceptions.h>
#include <cutwind/time/stepper.h>

#include <cutwind/output/quantities.h>

namespace cutwind
{
  /// An equation on a Domain, as a Simulation steps it. The simulation owns the
  /// problem and the solution, which has any number of components. All members
  /// are collective, but those that give quantities.
  template <int dim>
  class Problem
  {
  public:
    using Quantities = std::vector<Quantity<dim>>;

    virtual ~Problem() = default;

    virtual const Space<dim> &
    space() const = 0;

    virtual const Layout &
    layout() const = 0;

    /// That of the first component. It may be empty.
    virtual const Expression &
    exact_solution() const = 0;

    /// Sets the solution at t = 0. The stepper has the problem's operator and
    /// filters.
    virtual Stepper
    start(Vector &solution) = 0;

    /// Adds what only this equation measures. The statistics are those after
    /// the
    /// stepper's last step from @p before, which is null at a start.
    virtual void
    measure(Vector           &solution,
            const Statistics *before,
            const Stepper    &stepper,
            Statistics       &statistics) = 0;

    /// Throws BlowUp, with the place and the likely cause, if the last step has
    /// gone wrong.
    virtual void
    check_step(const Vector     &solution,
               const Statistics &statistics,
               const Stepper    &stepper) = 0;

    /// The named fields of the VTU files: those that never change, and those of
    /// a solution at a time.
    virtual Quantities
    steady_quantities() const = 0;

    virtual Quantities
    quantities(const Field<dim>       &solution,
               std::function<double()> time) const = 0;

    /// Where and why the stepper has found no step.
    virtual std::string
    explain_collapse() const
    {
      return {};
    }

    /// The rest is as in Simulation.
    virtual std::optional<std::string>
    check_range(const Vector & /*solution*/,
                const Range & /*means*/,
                const Range & /*values*/,
                std::uint64_t /*step*/)
    {
      return std::nullopt;
    }

    virtual std::vector<Coordinates>
    forces(Vector & /*solution*/) const
    {
      return {};
    }

    virtual State
    flow_state() const
    {
      return {};
    }

    virtual std::vector<double>
    step_matrix() const
    {
      throw InputError("Only a linear equation has a spectrum.");
    }

    virtual std::vector<double>
    outlet_record() const
    {
      return {};
    }

    virtual void
    restore_outlet_record(const std::vector<double> & /*record*/)
    {}
  };
} // namespace cutwind

#endif
