#include <cutwind/base/collective.h>
#include <cutwind/base/table.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/assembled_operator.h>

#include <cutwind/output/quantities.h>

#include <cutwind/space/field.h>

#include <cutwind/study/data_range.h>
#include <cutwind/study/discretization.h>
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
    /// A mean this many times larger than all data is a blow-up.
    constexpr double blow_up_factor = 1e3;

    double
    magnitude(const double min, const double max)
    {
      return std::max(std::abs(min), std::abs(max));
    }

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
      {
        discretization.initial_rules.describe(discretization.report);
        set_up_limiter();
        integrator                   = make_integrator(report().time_step);
        discretization.report.stages = integrator->n_stages();

        measure(empty_budget());
        plausible_size = blow_up_factor *
                         magnitude(present.smallest_mean, present.largest_mean);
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
        if (!is_plausible())
          check_for_blow_up();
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

      // A jump makes the means overshoot by a fraction of its height, and the
      // values by more.
      std::optional<std::string>
      check_range(const Range &means, const Range &values) override
      {
        Range range;
        for (std::uint64_t sampled = 0;;
             sampled               = std::min(4 * sampled + 1, steps_taken))
          {
                          range = data_range(sampled);
                          const double width =
                            std::max(range.max - range.min,
                       1e-3 * magnitude(range.min, range.max));
                          if (std::max(range.min - means.min, means.max - range.max) <=
                  1.5 * width &&
                std::max(range.min - values.min, values.max - range.max) <=
                  4. * width)
              return std::nullopt;
            if (sampled == steps_taken)
              break;
          }
        return concatenate("The solution reached [",
                           std::min(means.min, values.min),
                           ", ",
                           std::max(means.max, values.max),
                           "], far outside the range [",
                           range.min,
                           ", ",
                           range.max,
                           "] of its data. It ends largest near ",
                           to_string(discretization.geometry.grid.center(
                             monitor.largest_coefficient(solution).element)),
                           ". ",
                           likely_cause());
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
        plausible_size    = blow_up_factor *
                         magnitude(present.smallest_mean, present.largest_mean);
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
        return discretization.step.scheme->create(
          {layout,
           *discretization.fast_operator,
           [this]() { return discretization.assemble_matrix(); },
           limiter.get(),
           time_step,
           discretization.parameters.time_stepping.theta,
           discretization.step.pace.diffusion +
             discretization.step.pace.decay});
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

      /// The range of the initial data, and of the inflow data up to this step.
      Range
      data_range(const std::uint64_t last_step)
      {
        if (!data)
          data.emplace(discretization);
        data->include_inflow(last_step);
        return data->range();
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
                               data_range(report().steps),
                               inflow_neighbors_in_1d()});
        limiter->apply(solution);
      }

      bool
      is_plausible() const
      {
        return std::isfinite(present.l2_norm) &&
               magnitude(present.smallest_mean, present.largest_mean) <=
                 plausible_size &&
               present.l2_norm <=
                 plausible_size * std::sqrt(report().domain_volume);
      }

      /// The inflow may have grown, so look at the data first. That also
      /// reports inflow data that is not finite.
      void
      check_for_blow_up()
      {
        const Range range = data_range(steps_taken);
        plausible_size =
          std::max(plausible_size,
                   blow_up_factor * magnitude(range.min, range.max));
        if (is_plausible())
          return;

        const auto [size, cell]       = monitor.largest_coefficient(solution);
        const Geometry<dim> &geometry = discretization.geometry;
        throw BlowUp(concatenate("The solution blew up in step ",
                                 steps_taken,
                                 " of ",
                                 report().steps,
                                 " (t = ",
                                 time(),
                                 "): it reached ",
                                 size,
                                 " near ",
                                 to_string(geometry.grid.center(cell)),
                                 ", in a cell of volume fraction ",
                                 geometry.volume_fraction(cell),
                                 ". ",
                                 likely_cause()));
      }

      std::string
      likely_cause() const
      {
        const Parameters &parameters = discretization.parameters;
        const double share = report().time_step / report().background_time_step;
        if (share > 1.)
          return concatenate("The step is ",
                             share,
                             " times the limit of the uncut grid. Lower Time "
                             "stepping/CFL or Time step.");
        if (!method_of<dim>(parameters).covers_every_cut &&
            report().cut_cells > 0)
          return "Small cut cells are likely unstable at this step with "
                 "Stabilization/Method = " +
                 parameters.stabilization.method + ". Use dod-patch.";
        if (!report().warnings.empty())
          return "A warning may tell why: " + report().warnings.back();
        return "The step may be too long, or the mesh too coarse for the data. "
               "Lower Time stepping/CFL, or set Discretization/Limiter = "
               "bounds.";
      }

      Discretization<dim> discretization;
      const Layout       &layout;
      const Expression   &exact;

      Vector           solution;
      const Field<dim> field;
      const Monitor    monitor;

      std::optional<DataRange<dim>> data;
      std::optional<Stencils>       stencils;
      std::unique_ptr<Limiter>      limiter;
      std::unique_ptr<Integrator>   integrator;

      /// It is made for the first snapshot, and keeps the encoded mesh.
      mutable std::optional<VtuWriter<dim>> writer;

      /// It is set within look_ahead().
      std::optional<double> time_ahead;

      std::uint64_t steps_taken = 0;
      Statistics    present;
      double        plausible_size = 0.;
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
