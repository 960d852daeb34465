#ifndef CUTWIND_FLOW_MODELS_PICARD_ITERATION_H
#define CUTWIND_FLOW_MODELS_PICARD_ITERATION_H

#include <cutwind/flow/models/convection.h>
#include <cutwind/flow/models/opening_network.h>
#include <cutwind/flow/models/oseen_solver.h>
#include <cutwind/flow/models/reynolds.h>
#include <valarray>

namespace cutwind
{
  /// Finds a steady flow with inertia, or with a given profile on its inlets,
  /// from Stokes flow. The viscosity is 1.
  ///
  /// Each step solves for the velocity that the last one carries, and then
  /// corrects the openings as their network would. Anderson's method
  /// accelerates that. The density rises to its value in stages, each of which
  /// starts from the one before.
  template <int dim>
  class PicardIteration
  {
  public:
    /// Collective. @p start is the Stokes flow of the @p system, for the @p
    /// pressures of the openings. The system's inlets get fixed.
    PicardIteration(StokesSystem<dim>         &system,
                    const OpeningNetwork      &network,
                    const Expression          &profile,
                    const NodeVectors         &start,
                    const std::vector<double> &pressures);

    /// Collective. Iterates until a step changes the velocity by less than the
    /// @p tolerance and @p accepts agrees, and returns the inner iterations.
    /// That is handed the net flux of each owned node. Throws a BlowUp if it
    /// finds no steady flow.
    unsigned int
    run(double                                                  density,
        const InletSizes                                       &inlets,
        double                                                  tolerance,
        const std::function<bool(const std::vector<double> &)> &accepts);

    /// Collective. d(u, u), without the terms that fix the inlets.
    double
    dissipation() const;

    /// Inlet i has the normal part of scales()[i] times `inflow`.
    std::vector<double>
    scales() const;

    NodeVectors solution;
    NodeVector  inflow;

    /// What is to be added to all pressures. Those here are 0 on the last
    /// outlet.
    double level = 0.;

    /// The mean normal stress on each opening, and what enters there.
    struct Openings
    {
      std::vector<double> pressures;
      std::vector<double> rates;
    };

    /// Collective.
    Openings
    observe(const NodeVectors &flow) const;

  private:
    using Numbers = std::valarray<double>;

    /// Fits the inflow to the profile on the inlets.
    void
    fit_profile();

    NodeVectors
    load() const;

    /// The change of `controls` that the openings ask for. It sets the level.
    std::vector<double>
    correct_controls(Openings seen);

    /// The unknowns as one list, and its inverse.
    static Numbers
    joined(const NodeVectors &flow, const std::vector<double> &of_groups);
    void
    take(const Numbers &unknowns);

    /// Collective. With these, the square of such a list's norm is that of a
    /// relative change.
    Numbers
    weights() const;

    /// Collective. The update of all unknowns by one step.
    Numbers
    step(double density);

    const StokesSystem<dim> &system;
    const FlowMesh<dim>     &mesh;
    const OpeningNetwork    &network;

    /// The groups whose rate is fixed come first.
    const unsigned int n_inlets;
    const unsigned int n_fixed;

    /// For each group, its rate if that is fixed, and else its pressure.
    std::vector<double> controls;

    /// What `inflow` carries into each group, and the Stokes flow's rate over
    /// its pressure drop.
    std::vector<double> unit_rates;
    double              stokes_conductance = 0.;

    std::optional<Convection<dim>>  convection;
    std::optional<OseenSolver<dim>> solver;
    BlockMatrix                     carried;
    NodeVectors                     residual;
    unsigned int                    iterations = 0;
  };
} // namespace cutwind

#endif
