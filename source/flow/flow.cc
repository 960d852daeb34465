#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/flow/checks.h>
#include <cutwind/flow/flow.h>
#include <cutwind/flow/given_field.h>
#include <cutwind/flow/models/projected_field.h>

#include <deal.II/base/mpi.h>

#include <chrono>
#include <numeric>

namespace cutwind
{
  namespace
  {
    template <int dim>
    std::shared_ptr<const VelocityField<dim>>
    computed_field(const FlowInput                          &input,
                   const Passage<dim>                       &passage,
                   const StoredFlow                         &stored,
                   FlowReport                               &flow,
                   SetupReport                              &report,
                   std::unique_ptr<const ComputedFlow<dim>> *solved)
    {
      const unsigned int degree = input.parameters.degree;
      State              state;
      state.cells = passage.elements;
      if (stored)
        stored(state);
      if (!state.flow_figures.empty())
        {
          auto field = std::make_shared<const ProjectedField<dim>>(state,
                                                                   passage,
                                                                   degree,
                                                                   flow);
          warn_of_error(input.parameters, flow, report);
          return field;
        }

      auto computed = std::make_unique<const ComputedFlow<dim>>(
        input, passage, flow, report, stored ? &state : nullptr);
      for (std::size_t n = passage.geometry.boundary.n_inlets;
           n < flow.openings.size();
           ++n)
        if (const FlowReport::Opening &outlet = flow.openings[n];
            outlet.rate < -1e-3 * std::abs(*flow.pressure_drop *
                                           flow.rounds.back().conductance))
          throw InputError(concatenate(
            "Flow/Outlet pressure: the flow would enter through the outlet ",
            quote(outlet.part),
            ", at the rate ",
            -outlet.rate,
            ". Lower its pressure, or make it an inlet."));
      std::shared_ptr<const VelocityField<dim>> field = computed->field;
      if (computed->is_refined() || !computed->field->is_restorable())
        {
          // The caller checks only the projection. Speeds matter to no model.
          field->check(0., report);
          field = std::make_shared<const ProjectedField<dim>>(*computed,
                                                              passage,
                                                              degree,
                                                              flow);
        }
      if (solved != nullptr)
        *solved = std::move(computed);
      return field;
    }

    /// Collective. Sets the rate, and that of each opening.
    template <int dim>
    void
    measure_rates(const Velocity<dim> &velocity,
                  const Passage<dim>  &passage,
                  FlowReport          &flow)
    {
      const Geometry<dim> &geometry   = passage.geometry;
      const Boundary      &boundary   = geometry.boundary;
      const unsigned int   n_openings = boundary.n_inlets + boundary.n_outlets;
      std::vector<double>  rates(n_openings);
      std::vector<double>  areas(n_openings);
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : passage.elements)
          {
            const Faces<dim> faces = geometry.faces(element);
            for (unsigned int f = 0; f < faces.size(); ++f)
              {
                const Boundary::Part &part = boundary.parts[faces[f].part];
                const bool            is_opening = !faces[f].is_interior() &&
                                        part.role != Boundary::Role::unnamed &&
                                        part.name < n_openings;
                if (!is_opening && !passage.is_exit(faces[f]))
                  continue;

                const std::vector<double> fluxes =
                  velocity.around(element)[f].fluxes;
                const double rate =
                  std::accumulate(fluxes.begin(), fluxes.end(), 0.);
                flow.rate += passage.is_exit(faces[f]) ? rate : 0.;
                if (is_opening)
                  {
                    rates[part.name] +=
                      part.role == Boundary::Role::inlet ? -rate : rate;
                    areas[part.name] +=
                      geometry.rule(element, faces[f], 1).measure();
                  }
              }
          }
      });

      flow.rate =
        dealii::Utilities::MPI::sum(flow.rate, geometry.communicator());
      for (std::vector<double> *sums : {&rates, &areas})
        dealii::Utilities::MPI::sum(*sums, geometry.communicator(), *sums);
      // A solver has set the pressures.
      flow.openings.resize(n_openings);
      for (unsigned int n = 0; n < n_openings; ++n)
        flow.openings[n] = {boundary.named[n].text,
                            rates[n],
                            areas[n],
                            flow.openings[n].pressure};
    }

    /// An outlet lets nothing in for the tracer, which may change how the flow
    /// splits.
    void
    warn_of_backflow(const std::vector<FlowReport::Opening> &of_solver,
                     const FlowReport                       &flow,
                     const unsigned int                      n_inlets,
                     SetupReport                            &report)
    {
      for (std::size_t n = n_inlets; n < of_solver.size(); ++n)
        if (std::abs(of_solver[n].rate - flow.openings[n].rate) >
            0.01 * flow.rate)
          report.warnings.push_back(concatenate(
            "Boundaries/Outlets: fluid comes back in through a part of an "
            "outlet. Cutting that off changes the rate of ",
            quote(of_solver[n].part),
            " from ",
            of_solver[n].rate,
            " to ",
            flow.openings[n].rate,
            ". Put the outlets further downstream."));
    }

    /// Returns the largest net flux that an element is left with.
    template <int dim>
    double
    check_and_balance(Velocity<dim> &velocity,
                      const Band    &band,
                      SetupReport   &report)
    {
      const bool                 is_given   = !velocity.field->is_computed();
      const std::vector<NetFlux> unbalanced = net_fluxes(velocity, band);
      double                     remainder  = 0.;
      if (is_given && check_divergence(velocity, unbalanced, report))
        {
          if (const auto pole = velocity.speeds.pole)
            throw InputError(
              "Problem/Velocity: it grows without bound near " +
              to_string(velocity.space.geometry.grid.center(*pole)) +
              ", and is not free of divergence. If that is a well, cut it out "
              "with the level set, and refine the mesh until it spans a few "
              "cells.");
          for (const NetFlux &entry : unbalanced)
            remainder = std::max(remainder, std::abs(entry.flux));
        }
      else
        {
          Shifts<dim> shifts = balance(velocity, unbalanced);
          report.flux_shift  = shifts.largest > 0. ?
                                 shifts.largest / velocity.speeds.magnitude :
                                 0.;
          remainder          = shifts.largest_remainder;
          velocity.balance_with(std::move(shifts));
        }
      if (is_given)
        check_walls(velocity, unbalanced, report);
      else
        velocity.field->check(velocity.speeds.magnitude, report);
      return dealii::Utilities::MPI::max(
        remainder, velocity.space.geometry.communicator());
    }
  } // namespace

  template <int dim>
  std::unique_ptr<const Velocity<dim>>
  make_velocity(const FlowInput                          &input,
                const std::vector<Expression>            &given,
                const Space<dim>                         &space,
                const Band                               &band,
                SetupReport                              &report,
                const StoredFlow                         &stored,
                std::unique_ptr<const ComputedFlow<dim>> *solved)
  {
    const FlowParameters &parameters = input.parameters;
    const auto            start      = std::chrono::steady_clock::now();
    const Geometry<dim>  &geometry   = space.geometry;
    const bool is_given = parameters.model == FlowParameters::Model::given;

    std::optional<Passage<dim>> passage;
    if (!is_given || geometry.boundary.n_outlets > 0)
      passage.emplace(geometry, is_given ? std::nullopt : parameters.direction);

    FlowReport flow;
    auto       velocity = std::make_unique<Velocity<dim>>(
      space,
      is_given ? std::make_shared<const GivenField<dim>>(geometry, given) :
                       computed_field(input, *passage, stored, flow, report, solved));
    const double remainder = check_and_balance(*velocity, band, report);
    if (passage)
      {
        const std::vector<FlowReport::Opening> of_solver = flow.openings;
        measure_rates(*velocity, *passage, flow);
        if (!stored)
          warn_of_backflow(of_solver, flow, geometry.boundary.n_inlets, report);
        flow.axis = passage->axis;
        for (const FlowReport::Opening &opening : flow.openings)
          if (opening.area == 0.)
            report.warnings.push_back(
              "Boundaries: no path through the fluid joins " +
              quote(opening.part) +
              " to the other openings, so nothing flows through it.");
        flow.imbalance = flow.rate != 0. ? remainder / std::abs(flow.rate) : 0.;
        flow.seconds   = std::chrono::duration<double>(
                         std::chrono::steady_clock::now() - start)
                         .count();
        if (flow.rate < 0.)
          report.warnings.emplace_back(
            "Problem/Velocity enters through Boundaries/Outlets, so the "
            "breakthrough curve has no meaning. Exchange them with the "
            "inlets.");
        report.connected_volume = passage->volume;
        report.flow             = flow;
      }
    return velocity;
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_velocity);
} // namespace cutwind
