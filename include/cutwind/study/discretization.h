#ifndef CUTWIND_STUDY_DISCRETIZATION_H
#define CUTWIND_STUDY_DISCRETIZATION_H

#include <cutwind/operator/fast_operator.h>
#include <cutwind/operator/stabilization/stabilization.h>

#include <cutwind/study/simulation.h>

#include <cutwind/time/integrator.h>

#include <memory>

namespace cutwind
{
  /// The layers joined, from the parameters to the operator and the time step.
  /// Everything here is collective.
  template <int dim>
  class Discretization
  {
  public:
    Discretization(const Parameters &parameters,
                   MPI_Comm          communicator,
                   Terms             terms = {});

    /// The same operator as `fast_operator`, as a Trilinos matrix.
    std::unique_ptr<AssembledOperator>
    assemble_matrix() const;

    /// With a row for each owned cell, or only where the vector kernel cannot
    /// work.
    Blocks
    assemble_blocks(bool all_rows) const;

    const Parameters parameters;
    const Terms      terms;
    SetupReport      report;

    const Geometry<dim>   geometry;
    const Space<dim>      space;
    const Velocity<dim>   velocity;
    const UpwindForm<dim> form;
    const Scheme         &scheme;

    std::unique_ptr<const Stabilization<dim>> stabilization;
    std::unique_ptr<const Layout>             layout;
    std::unique_ptr<const FastOperator>       fast_operator;

    /// The global points at which this rank's operator reads the inflow data.
    std::vector<Point<dim>> inflow_points;

  private:
    /// Sets the report's steps and step, and stabilizes for it.
    void
    set_step(double longest_step);

    /// Returns the blocks of the fast form for that step.
    Blocks
    choose_step(const Speeds &speeds);

    Blocks
    lower_step_until_monotone(Blocks blocks);

    /// Tells the user if the step has fallen below @p first_choice.
    void
    note_lowered_step(double first_choice, CellId place);

    void
    describe_stabilization();
  };
} // namespace cutwind

#endif
