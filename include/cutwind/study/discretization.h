#ifndef CUTWIND_STUDY_DISCRETIZATION_H
#define CUTWIND_STUDY_DISCRETIZATION_H

#include <cutwind/operator/fast_operator.h>
#include <cutwind/operator/outlets.h>

#include <cutwind/study/simulation.h>
#include <cutwind/study/time_step.h>

#include <memory>

namespace cutwind
{
  /// The layers joined, from the parameters to the operator. The members are
  /// built in their order here, each from the finished ones before it:
  ///
  ///   shape -> mesh -> space -> velocity -> step and stabilization -> operator
  ///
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

    WeakForm<dim>
    weak_form() const
    {
      return {form, band, *step.stabilization, terms, step.length};
    }

    const Parameters parameters;
    const Terms      terms;

    /// Each step of the set-up adds what it has found.
    SetupReport report;

    const Geometry<dim>                        geometry;
    const Band                                 band;
    const Space<dim>                           space;
    const std::unique_ptr<const Velocity<dim>> velocity;
    const UpwindForm<dim>                      form;
    const StabilizedStep<dim>                  step;

    /// These four are made from the same blocks, which are then let go.
    std::unique_ptr<const Layout>       layout;
    std::unique_ptr<const FastOperator> fast_operator;
    std::unique_ptr<const Outlets>      outlets;

    /// The global points at which this rank's operator reads the inflow data.
    std::vector<Point<dim>> inflow_points;

  private:
    void
    build_operator(const Blocks &blocks);
  };
} // namespace cutwind

#endif
