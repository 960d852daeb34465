
#include <cutwind/operator/assembled_operator.h>
#include <cutwind/simulation/limiting.h>
#include <cutwind/time/redistribution_filter.h>

#include <cutwind/time/limiters/limiter.h>

#include <cutwind/simulation/tracer/growth_check.h>
#include <cutwind/simulation/tracer/tracer.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    class Tracer : public Problem<dim>
    {
    public:
      using typename Problem<dim>::Quantities;

      Tracer(Domain<dim>      &domain,
             const Terms      &terms,
             const StoredFlow &stored_flow)
        : discretization(domain, terms, stored_flow)
        , parameters(domain.parameters)
        , growth(discretization)
      {}

      const Space<dim> &
      space() const override
      {
        return discretization.space;
      }

      const Layout &
      layout() const override
      {
        return *discretization.layout;
      }

      const Expression &
      exact_solution() const override
      {
        return parameters.problem.exact_solution;
      }

      Stepper
      start(Vector &solution) override
      {
        SetupReport &report = discretization.report;
        project(space(), layout(), discretization.initial_rules, solution);
        discretization.initial_rules.describe(report);

        Filters filters;
        if (const Redistribution *map =
              discretization.step.stabilization->redistribution())
          filters.push_back(
            (redistribution = make_redistribution_filter(*map, layout()))
              .get());
        if (const auto create =
              find_by_name(limiter_kinds(), parameters.discretization.limiter)
                .create)
          {
            neighborhoods.emplace(space(), layout());
            limiter = create(
              {layout(),
               *neighborhoods,
               growth.data_range(report.steps),
               inflow_neighbors_in_1d(),
               [this]() {
                 return find_fluid_bodies(discretization.geometry, layout());
               }});
            filters.push_back(limiter.get());
          }
        if (parameters.discretization.limiter == "bounds" &&
            !discretization.terms.empty())
          report.notes.emplace_back(
            "The limiter keeps the range of the data, and knows nothing of a "
            "Term. If that leads out of the range, set Discretization/Limiter "
            "= none.");
        apply_filters(filters, solution, 0.);

        const auto &resumed = parameters.time_stepping.continuation;
        return {{report.end_time,
                 report.time_step,
                 report.steps,
                 resumed ? resumed->offset : 0.},
                discretization.make_integrator(filters)};
      }

      void
      measure(Vector           &solution,
              const Statistics *before,
              const Stepper    &stepper,
              Statistics       &now) override
      {
        now.outlet_values        = discretization.outlets->measure(solution);
        Backflow *const backflow = discretization.backflow.get();
        if (before == nullptr)
          {
            growth.start_from(now);
            if (backflow != nullptr)
              backflow->start(stepper.time, now.outlet_values);
            return;
          }

        if (limiter && limiter->spilled_mass() != 0.)
          book_spilled_mass(limiter->spilled_mass(), before->budget, now);
        if (backflow != nullptr)
          backflow->record(stepper.time, now.outlet_values);
        if (!now.outlet_values.empty())
          now.mean_time =
            before->mean_time +
            stepper.last_length *
              (1. - (before->outlet_values[0] + now.outlet_values[0]) / 2.);
      }

      void
      check_step(const Vector     &solution,
                 const Statistics &statistics,
                 const Stepper    &stepper) override
      {
        growth.after_step(solution, statistics, stepper.steps, stepper.time);
      }

      Quantities
      steady_quantities() const override
      {
        auto steady = PointData<dim>::of_flow(discretization.geometry,
                                              *discretization.velocity->field);
        steady.push_back(
          PointData<dim>::by_element("eta", [this](const ElementId element) {
            return discretization.step.stabilization->eta(element);
          }));
        return steady;
      }

      Quantities
      quantities(const Field<dim>       &solution,
                 std::function<double()> time) const override
      {
        return PointData<dim>::of_solution(solution,
                                           exact_solution(),
                                           std::move(time));
      }

      std::optional<std::string>
      check_range(const Vector       &solution,
                  const Range        &means,
                  const Range        &values,
                  const std::uint64_t step) override
      {
        return growth.at_end(solution, means, values, step);
      }

      std::vector<Coordinates>
      forces(Vector &) const override
      {
        const std::optional<FlowReport> &flow = discretization.report.flow;
        return flow ? flow->forces : std::vector<Coordinates>();
      }

      State
      flow_state() const override
      {
        return discretization.velocity->field->state();
      }

      std::vector<double>
      step_matrix() const override
      {
        if (dealii::Utilities::MPI::n_mpi_processes(layout().communicator) > 1)
          throw InputError("The spectrum needs the whole matrix, so it runs on "
                           "one rank only.");

        const std::size_t   size = discretization.report.dofs;
        std::vector<double> dense(size * size);
        const auto          assembled = discretization.assemble_matrix();
        for (const auto &entry : std::as_const(assembled->matrix))
          dense[entry.row() * size + entry.column()] =
            discretization.report.time_step * entry.value();
        return dense;
      }

      std::vector<double>
      outlet_record() const override
      {
        return discretization.backflow ? discretization.backflow->numbers() :
                                         std::vector<double>();
      }

      void
      restore_outlet_record(const std::vector<double> &record) override
      {
        if (discretization.backflow && !record.empty())
          discretization.backflow->restore(record);
      }

    private:
      std::vector<std::pair<Slot, Slot>>
      inflow_neighbors_in_1d() const
      {
        std::vector<std::pair<Slot, Slot>> pairs;
        if (dim == 1 && parameters.discretization.limit_inflow_neighbor)
          for (const CellId cell : discretization.geometry.cut_elements(0))
            if (discretization.step.stabilization->eta(cell) > 0.)
              for (const FaceIntegrals<dim> &face :
                   discretization.form.integrals(cell).faces)
                if (face.face.is_interior() && !face.upstream.empty())
                  pairs.emplace_back(layout().slot(face.face.neighbor),
                                     layout().slot(cell));
        return pairs;
      }


      const Discretization<dim>    discretization;
      const Parameters            &parameters;
      GrowthCheck<dim>             growth;
      std::optional<Neighborhoods> neighborhoods;
      std::unique_ptr<Filter>      redistribution;
      std::unique_ptr<Filter>      limiter;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Problem<dim>>
  make_tracer(Domain<dim>      &domain,
              const Terms      &terms,
              const StoredFlow &stored_flow)
  {
    return std::make_unique<Tracer<dim>>(domain, terms, stored_flow);
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_tracer);
} // namespace cutwind
