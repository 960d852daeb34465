#ifndef CUTWIND_STUDY_DISCRETIZATION_H
#define CUTWIND_STUDY_DISCRETIZATION_H

#include <cutwind/operator/assembly.h>
#include <cutwind/operator/diffusion.h>
#include <cutwind/operator/operator_sum.h>
#include <cutwind/operator/outlets.h>
#include <cutwind/operator/reaction.h>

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
                   Terms             terms       = {},
                   const StoredFlow &stored_flow = {});

    /// The linear part of `fast_operator` as a Trilinos matrix, with the inflow
    /// of advection.
    std::unique_ptr<AssembledOperator>
    assemble_matrix() const;

    /// The weak form of advection.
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

    const DataRules<dim> initial_rules;
    const DataRules<dim> inflow_rules;

    /// These two are null if the equation has no such term.
    const std::unique_ptr<const Diffusion<dim>> diffusion;
    const std::unique_ptr<const Reaction<dim>>  reaction;

  private:
    /// They are needed for the step already, and are let go with the others.
    Blocks diffusion_blocks;

  public:
    const UpwindForm<dim>     form;
    const StabilizedStep<dim> step;

    /// These four are made from the same blocks, which are then let go.
    std::unique_ptr<const Layout>      layout;
    std::unique_ptr<const OperatorSum> fast_operator;
    std::unique_ptr<const Outlets>     outlets;

    /// The global points at which this rank's operator reads the inflow data.
    std::vector<Point<dim>> inflow_points;

  private:
    Pace
    pace_of_other_terms();

    /// The blocks of advection by -beta. There are none unless a(t) is negative
    /// at times.
    Blocks
    assemble_backward() const;

    void
    build_operator(const Blocks &forward, const Blocks &backward);
  };
} // namespace cutwind

#endif
