#include <cutwind/base/collective.h>
#include <cutwind/base/table.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/assembled_operator.h>

#include <cutwind/output/quantities.h>

#include <cutwind/space/field.h>

#include <cutwind/study/growth_check.h>
#include <cutwind/study/simulation.h>

#include <cutwind/time/monitor.h>

#include <deal.II/base/mpi.h>

#include <boost/shared_ptr.hpp>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    template <int dim>
    class SimulationIn : public Simulation
    {
    public:
      SimulationIn(const Parameters &parameters,
                   MPI_Comm          communicator,
                   const Terms      &terms,
                   const StoredFlow &stored_flow)
        : discretization(parameters, communicator, terms, stored_flow)
        , layout(*discretization.layout)
        , exact(discretization.parameters.problem.exact_solution)
        , solution(
            project(discretization.space, layout, discretization.initial_rules))
        , field{discretization.space, layout, solution}
        , monitor(layout, neighbors_in_1d())
        , growth(discretization,
                 [this]() { return monitor.largest_coefficient(solution); })
      {
        discretization.initial_rules.describe(discretization.report);
        set_up_limiter();
        integrator                   = make_integrator(report().time_step);
        discretization.report.stages = integrator->n_stages();

        measure(empty_budget());
        growth.start_from(present);
        if (!std::isfinite(present.l2_norm))
          throw InputError(
            parameters.problem.initial_condition.name() +
            ": the values are too large to be squared. Scale them down.");
      }

      const SetupReport &
      report() const override
      {
        return discretization.report;
      }

      std::uint64_t
      step() const override
      {
        return steps_taken;
      }

      double
      time() const override
      {
        return time_ahead.value_or(steps_taken == report().steps ?
                                     report().end_time :
                                     time_after(steps_taken));
      }

      void
      advance() override
      {
        // A run that is resumed with a later end time may need a shorter last
        // step.
        double length = report().time_step;
        if (const double rest = report().end_time - time();
            steps_taken + 1 == report().steps &&
            rest < length - 1e-9 * report().end_time)
          length = rest;
        const Budget budget =
          length < report().time_step ?
            make_integrator(length)->advance(solution, time()) :
            integrator->advance(solution, time());
        ++steps_taken;
        const std::vector<double> earlier_values = present.outlet_values;
        const double              mean_time      = present.mean_time;
        measure(present.budget, budget);
        if (!earlier_values.empty())
          present.mean_time =
            mean_time +
            length * (1. - (earlier_values[0] + present.outlet_values[0]) / 2.);
        growth.after_step(present, steps_taken, time());
      }

      void
      look_ahead(const double                 later,
                 const std::function<void()> &visit) override
      {
        Vector kept = solution;
        if (later > time())
          make_integrator(later - time())->advance(solution, time());
        time_ahead = later;
        const boost::shared_ptr<void> undo(nullptr, [&](void *) {
          time_ahead.reset();
          solution.swap(kept);
        });
        visit();
      }

      std::optional<std::string>
      check_range(const Range &means, const Range &values) override
      {
        return growth.at_end(means, values, steps_taken);
      }

      const Statistics &
      statistics() const override
      {
        return present;
      }

      std::optional<Errors>
      errors() const override
      {
        return exact.empty() ? std::nullopt :
                               std::optional(field.errors(exact, time()));
      }

      Range
      value_range() const override
      {
        return field.range();
      }

      std::vector<Sample>
      boundary_samples() const override
      {
        std::vector<Sample> samples;
        collectively(layout.communicator, [&]() {
          samples = field.boundary_samples(exact, time());
        });
        return samples;
      }

      std::vector<Sample>
      profile() const override
      {
        return field.profile(exact, time());
      }

      void
      write_vtu(std::ostream &out) const override
      {
        vtu_writer().write(out, time());
      }

      void
      write_pvtu(std::ostream                   &out,
                 const std::vector<std::string> &pieces) const override
      {
        vtu_writer().write_record(out, pieces);
      }

      State
      state() const override
      {
        State result{steps_taken,
                     present.inflow,
                     present.outflow,
                     discretization.geometry.owned_elements(),
                     {},
                     present.budget,
                     present.mean_time};
        result.coefficients.reserve(result.cells.size() * layout.n_modes);
        for (const Slot slot : layout.owned_slots())
          for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
            result.coefficients.push_back(
              solution[layout.position(slot, mode)]);
        return result;
      }

      State
      flow_state() const override
      {
        return discretization.velocity->field->state();
      }

      void
      restore(const State &state) override
      {
        collectively(layout.communicator, [&]() {
          if (state.cells != discretization.geometry.owned_elements() ||
              state.coefficients.size() != state.cells.size() * layout.n_modes)
            throw InputError("The state to restore belongs to another mesh, "
                             "geometry or degree.");
        });

        auto next = state.coefficients.begin();
        for (const Slot slot : layout.owned_slots())
          for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
            solution[layout.position(slot, mode)] = *next++;

        Budget budget = empty_budget();
        if (state.budget.entries.size() == budget.entries.size() &&
            state.budget.inflow() == state.inflow &&
            state.budget.outflow() == state.outflow)
          budget = state.budget;
        else
          {
            budget.entries[Budget::inflow_entry(0)]  = state.inflow;
            budget.entries[Budget::outflow_entry(0)] = state.outflow;
          }
        steps_taken = state.step;
        measure(budget);
        present.mean_time = state.mean_time;
        growth.start_from(present);
      }

      std::vector<double>
      step_matrix() const override
      {
        if (dealii::Utilities::MPI::n_mpi_processes(layout.communicator) > 1)
          throw InputError("The spectrum needs the whole matrix, so it runs on "
                           "one rank only.");

        const std::size_t   size = report().dofs;
        std::vector<double> dense(size * size);
        const auto          assembled = discretization.assemble_matrix();
        for (const auto &entry : std::as_const(assembled->matrix))
          dense[entry.row() * size + entry.column()] =
            report().time_step * entry.value();
        return dense;
      }

      std::complex<double>
      amplification(const std::complex<double> z) const override
      {
        return integrator->amplification(z);
      }

    private:
      std::unique_ptr<Integrator>
      make_integrator(const double time_step) const
      {
        return discretization.make_integrator(time_step, limiter.get());
      }

      double
      time_after(const std::uint64_t steps) const
      {
        const auto &resumed =
          discretization.parameters.time_stepping.continuation;
        return static_cast<double>(steps) * report().time_step +
               (resumed ? resumed->offset : 0.);
      }

      void
      measure(const Budget &so_far, const std::optional<Budget> &own = {})
      {
        present               = monitor.measure(solution, so_far, own);
        present.outlet_values = discretization.outlets->measure(solution);
      }

      VtuWriter<dim> &
      vtu_writer() const
      {
        if (writer)
          return *writer;
        auto steady = PointData<dim>::of_flow(discretization.geometry,
                                              *discretization.velocity->field);
        steady.push_back(
          PointData<dim>::by_element("eta", [this](const ElementId element) {
            return discretization.step.stabilization->eta(element);
          }));
        return writer.emplace(discretization.geometry,
                              std::max(1U, discretization.space.degree),
                              std::move(steady),
                              PointData<dim>::of_solution(
                                field, exact, [this]() { return time(); }));
      }

      Budget
      empty_budget() const
      {
        return Budget(discretization.geometry.boundary.parts.size());
      }

      std::vector<std::pair<Slot, Slot>>
      neighbors_in_1d() const
      {
        std::vector<std::pair<Slot, Slot>> pairs;
        if constexpr (dim == 1)
          for (const ElementId element :
               discretization.geometry.owned_elements())
            for (const Face<1> &face : discretization.geometry.faces(element))
              if (face.is_interior() && face.side == 1)
                pairs.emplace_back(layout.slot(element),
                                   layout.slot(face.neighbor));
        return pairs;
      }

      std::vector<std::pair<Slot, Slot>>
      inflow_neighbors_in_1d() const
      {
        std::vector<std::pair<Slot, Slot>> pairs;
        if (dim == 1 &&
            discretization.parameters.discretization.limit_inflow_neighbor)
          for (const CellId cell : discretization.geometry.cut_elements(0))
            if (discretization.step.stabilization->eta(cell) > 0.)
              for (const FaceIntegrals<dim> &face :
                   discretization.form.integrals(cell).faces)
                if (face.face.is_interior() && !face.upstream.empty())
                  pairs.emplace_back(layout.slot(face.face.neighbor),
                                     layout.slot(cell));
        return pairs;
      }

      void
      set_up_limiter()
      {
        const LimiterKind &kind =
          find_by_name(limiter_kinds(),
                       discretization.parameters.discretization.limiter);
        if (kind.create == nullptr)
          return;
        stencils.emplace(discretization.space, layout);
        limiter = kind.create({layout,
                               *stencils,
                               growth.data_range(report().steps),
                               inflow_neighbors_in_1d()});
        limiter->apply(solution);
      }

      Discretization<dim> discretization;
      const Layout       &layout;
      const Expression   &exact;

      Vector           solution;
      const Field<dim> field;
      const Monitor    monitor;

      GrowthCheck<dim>            growth;
      std::optional<Stencils>     stencils;
      std::unique_ptr<Limiter>    limiter;
      std::unique_ptr<Integrator> integrator;

      /// It is made for the first snapshot, and keeps the encoded mesh.
      mutable std::optional<VtuWriter<dim>> writer;

      /// It is set within look_ahead().
      std::optional<double> time_ahead;

      std::uint64_t steps_taken = 0;
      Statistics    present;
    };
  } // namespace

  Choices
  available_choices()
  {
    Choices choices{names(stabilization_methods<2>()),
                    names(schemes()),
                    names(limiter_kinds())};
    choices.schemes.insert(choices.schemes.begin(), "auto");
    return choices;
  }

  void
  Simulation::look_ahead(double, const std::function<void()> &)
  {
    throw std::logic_error("This simulation cannot look ahead.");
  }

  std::unique_ptr<Simulation>
  Simulation::create(const Parameters &parameters,
                     MPI_Comm          communicator,
                     const Terms      &terms)
  {
    return create(parameters, communicator, terms, {});
  }

  std::unique_ptr<Simulation>
  Simulation::create(const Parameters &parameters,
                     MPI_Comm          communicator,
                     const Terms      &terms,
                     const StoredFlow &stored_flow)
  {
    switch (parameters.dimension)
      {
        case 1:
          return std::make_unique<SimulationIn<1>>(parameters,
                                                   communicator,
                                                   terms,
                                                   stored_flow);
        case 2:
          return std::make_unique<SimulationIn<2>>(parameters,
                                                   communicator,
                                                   terms,
                                                   stored_flow);
        case 3:
          return std::make_unique<SimulationIn<3>>(parameters,
                                                   communicator,
                                                   terms,
                                                   stored_flow);
        default:
          throw InputError("Dimension must be 1, 2 or 3.");
      }
  }
} // namespace cutwind
