#include <cutwind/base/dimensions.h>
#include <cutwind/base/range.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>
#include <cutwind/input/limits.h>
#include <cutwind/laws/law_fields.h>
#include <cutwind/laws/law_operator.h>
#include <cutwind/laws/law_steps.h>
#include <cutwind/laws/shock_filter.h>
#include <cutwind/laws/wave_levels.h>
#include <cutwind/mesh/checks.h>
#include <cutwind/output/quantities.h>
#include <cutwind/simulation/law_problem.h>
#include <cutwind/simulation/limiting.h>
#include <cutwind/space/patches/redistribution.h>
#include <cutwind/time/monitor.h>
#include <cutwind/time/redistribution_filter.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    Redistribution
    redistribution_for(const std::string &method, const WaveLevels<dim> &levels)
    {
      Redistribution map;
      collectively(levels.space.geometry.communicator(), [&]() {
        if (method == "merging")
          map = Redistribution::merging(levels.space, *levels.levels);
        else if (method == "state-redistribution")
          map = Redistribution::overlapping(levels.space);
      });
      return map;
    }

    template <int dim>
    class LawProblem : public Problem<dim>
    {
    public:
      using typename Problem<dim>::Quantities;

      explicit LawProblem(Domain<dim> &domain)
        : parameters(domain.parameters)
        , report(domain.report)
        , geometry(domain.geometry)
        , equation(parameters.problem.equation.create(parameters))
        , polynomials(geometry, parameters.discretization.degree)
        , levels(polynomials,
                 parameters.stabilization.omega,
                 parameters.stabilization.method == "dod-patch")
        , map(redistribution_for(parameters.stabilization.method, levels))
        , mesh(levels, parameters.problem, map.columns())
        , states(mesh)
        , open(parameters.problem, *equation, dim, mesh.open_points)
        , right_hand_side(*equation, states, open)
        , steps(parameters, *equation, states, open, levels.step_factor)
      {
        check_force_parts();
      }

      const Space<dim> &
      space() const override
      {
        return polynomials;
      }

      const Layout &
      layout() const override
      {
        return *mesh.layout;
      }

      const Expression &
      exact_solution() const override
      {
        return parameters.problem.exact_solution;
      }

      Stepper
      start(Vector &solution) override
      {
        data_ranges = project_state(
          space(), layout(), parameters.problem, *equation, solution, report);
        const double end_time = report.end_time =
          parameters.time_stepping.end_time;
        const unsigned int n_times =
          !open.depends_on_time ?
            1 :
            (parameters.discretization.limiter == "bounds" ? 1024 : 32);
        for (unsigned int i = 0; i <= n_times; ++i)
          include_inflow(end_time * i / n_times);

        const Filters filters = make_filters();
        if (!apply_filters(filters, solution, 0.))
          throw InputError(parameters.problem.initial_condition.name() +
                           ": the state is not positive in the mean near " +
                           place(shocks->failed_at) + ".");

        steps.plan(solution, 0.);
        describe();
        return {{end_time,
                 steps.length,
                 report.steps,
                 0.,
                 [this](const Vector &) { return steps.length; }},
                steps.scheme.create(
                  {layout(), right_hand_side, {}, filters, steps.length, 0.})};
      }

      void
      measure(Vector           &solution,
              const Statistics *before,
              const Stepper    &stepper,
              Statistics       &now) override
      {
        now.retries = stepper.rejected_steps -
                      std::exchange(rejected_steps, stepper.rejected_steps);
        if (before != nullptr)
          {
            // The last step is cut short by the end time alone.
            now.step_fraction = (stepper.is_finished() && now.retries == 0 ?
                                   steps.length :
                                   stepper.last_length) /
                                steps.limit;
            if (bounds && bounds->spilled_mass() != 0.)
              book_spilled_mass(bounds->spilled_mass(), before->budget, now);
          }
        if (open.depends_on_time)
          include_inflow(stepper.time);

        now.lowest_fields = lowest_fields(*equation, states, solution);
        steps.plan(solution, stepper.time);
        now.next_step = steps.length;
      }

      void
      check_step(const Vector     &solution,
                 const Statistics &now,
                 const Stepper    &stepper) override
      {
        const std::string when =
          concatenate(" in step ", stepper.steps, ", at t = ", stepper.time);
        double largest_data = 0.;
        for (const Range &range : data_ranges)
          largest_data = std::max(largest_data, magnitude(range));
        if (!(now.l2_norm <=
              1e4 * largest_data * std::sqrt(report.domain_volume)) ||
            steps.limit == 0.)
          throw BlowUp(
            "The solution has blown up" + when + ", near " +
            place(steps.limit == 0. ?
                    steps.fastest :
                    largest_coefficient(layout(), solution).element) +
            ". " + advice());

        if (!stepper.is_finished() &&
            std::min(steps.length, stepper.last_length) < steps.shortest())
          throw Collapse(concatenate(
            "The time step has collapsed",
            when,
            ". ",
            steps.length < steps.shortest() ?
              "The waves near " + place(steps.fastest) +
                " are a thousand times as fast as any in the data. " +
                advice() :
              explain_collapse()));
      }

      std::string
      explain_collapse() const override
      {
        return "Even a far shorter one leaves a state that is not positive or "
               "not finite near " +
               place(shocks ? shocks->failed_at : steps.fastest) + ". " +
               advice();
      }

      Quantities
      steady_quantities() const override
      {
        return {PointData<dim>::volume_fraction(geometry),
                PointData<dim>::by_element("eta",
                                           [this](const ElementId element) {
                                             return eta(element);
                                           })};
      }

      Quantities
      quantities(const Field<dim>       &solution,
                 std::function<double()> time) const override
      {
        const EquationKind &kind   = parameters.problem.equation;
        Quantities          result = PointData<dim>::of_solution(solution,
                                                        exact_solution(),
                                                        std::move(time));
        result[0].name             = kind.unknowns[0].name;
        for (std::size_t u = 1; u < kind.unknowns.size(); ++u)
          result.push_back(
            {kind.unknowns[u].name,
             [this, &kind, &solution, u](const auto &elements,
                                         const auto &points) {
               return field_values(
                 kind, *equation, solution, u, elements, points);
             },
             kind.unknowns[u].kind == Unknown::vector ? 3U : 1U});
        return result;
      }

      std::vector<Coordinates>
      forces(Vector &solution) const override
      {
        return right_hand_side.forces(solution,
                                      parameters.boundaries.forces.size());
      }

    private:
      std::string
      place(const ElementId element) const
      {
        return to_string(geometry.grid.center(element));
      }

      double
      eta(const ElementId element) const
      {
        return levels.blends ? levels.eta(element) :
                               static_cast<double>(map.rows.count(element));
      }

      /// The likely cause of a failure.
      std::string
      advice() const
      {
        if (!levels.blends && report.cut_cells > 0)
          return "Stabilization/Method = " + parameters.stabilization.method +
                 " may not bear this step on these cut cells. dod-patch does.";
        if (parameters.time_stepping.cfl ||
            parameters.time_stepping.time_step ||
            parameters.stabilization.omega)
          return "Leave Time stepping/CFL, Time step and Stabilization/Omega "
                 "at their defaults.";
        if (!shocks && parameters.problem.equation.forms_shocks)
          return "Shocks need Discretization/Limiter = shocks.";
        return "A vacuum, or data that does not suit the boundary there, can "
               "cause this.";
      }

      void
      check_force_parts() const
      {
        const auto               &parts = parameters.boundaries.forces;
        std::vector<unsigned int> counts(parts.size());
        for (const LawMesh::ForcePoint &point : mesh.force_points)
          counts[point.part] = 1;
        dealii::Utilities::MPI::max(counts, geometry.communicator(), counts);
        for (std::size_t n = 0; n < parts.size(); ++n)
          if (counts[n] == 0)
            throw InputError(parts[n].origin + ": \"" +
                             printable(parts[n].text) +
                             "\" holds no wall. A side of the box is one only "
                             "in Boundaries/Symmetry.");
      }

      void
      include_inflow(const double time)
      {
        collectively(geometry.communicator(), [&]() {
          const AlignedNumbers &given = open.at(time);
          for (std::size_t c = 0; c < data_ranges.size(); ++c)
            for (std::size_t q = 0; q < open.n_points; ++q)
              {
                const double value = given[in_blocks(q, c, mesh.n_values)];
                data_ranges[c]     = hull(data_ranges[c], Range{value, value});
              }
        });
        for (Range &range : data_ranges)
          range = hull_over_ranks(range, geometry.communicator());
      }

      Filters
      make_filters()
      {
        Filters filters;
        if (parameters.stabilization.redistributes())
          filters.push_back(
            (redistribution = make_redistribution_filter(map, layout())).get());

        const std::string &limiter = parameters.discretization.limiter;
        if (limiter != "none")
          {
            // A range of next to nothing would turn round-off into shocks.
            double width = 1e-300;
            for (const Range &range : data_ranges)
              width = std::max(
                {width, range.max - range.min, 1e-3 * magnitude(range)});
            filters.push_back(&shocks.emplace(*equation, states, width));
          }
        if (limiter == "bounds")
          {
            bounds = make_bounds(
              {layout(),
               neighborhoods.emplace(space(), layout()),
               data_ranges[0],
               {},
               [this]() { return find_fluid_bodies(geometry, layout()); }});
            filters.push_back(bounds.get());
          }
        return filters;
      }

      /// A user who has thought of walls is to see that there are none.
      void
      describe_open_sides() const
      {
        const Parameters::Boundaries &lists    = parameters.boundaries;
        const std::vector<double>     measures = measures_on_box(geometry);
        std::vector<std::string>      sides;
        for (unsigned int side = 0; side < 2 * dim; ++side)
          {
            const auto is_it = [side](const BoundaryPart &part) {
              return part.text == side_name(side);
            };
            if (measures[side] > 0. && !lists.closed_sides[side] &&
                std::none_of(lists.symmetry.begin(),
                             lists.symmetry.end(),
                             is_it) &&
                std::none_of(lists.outlets.begin(), lists.outlets.end(), is_it))
              sides.push_back(side_name(side));
          }
        if (!sides.empty())
          report.notes.push_back(
            "The box is open at " + join(sides, ", ") +
            ". Beyond lies the state of " + parameters.problem.inflow.name() +
            ", whose waves come in. Boundaries/Symmetry makes a side a wall.");
      }

      void
      describe() const
      {
        describe_open_sides();
        if (parameters.stabilization.method == "none" &&
            report.smallest_volume_fraction < steps.length / steps.limit)
          report.warnings.emplace_back(
            "Without a stabilization, the time step may be unstable on the "
            "smallest cut cells.");

        const std::vector<ElementId> &owned = geometry.owned_elements();
        const auto                    total = [this](const std::size_t n) {
          return dealii::Utilities::MPI::sum<std::uint64_t>(
            n, geometry.communicator());
        };
        report.dofs = total(owned.size() * layout().n_coefficients());
        report.stabilized_cells = total(std::count_if(
          owned.begin(), owned.end(), [this](const ElementId element) {
            return eta(element) > 0.;
          }));
        levels.describe(report,
                        !parameters.time_stepping.cfl &&
                          !parameters.time_stepping.time_step);

        const double count =
          std::ceil(report.end_time / steps.length * (1. - 1e-10));
        if (!(count <= limits::steps))
          throw InputError(concatenate("Time stepping/End time: ",
                                       report.end_time,
                                       " takes ",
                                       count,
                                       " steps of ",
                                       steps.length,
                                       ", and the limit is ",
                                       limits::steps,
                                       ". The waves are fastest near ",
                                       place(steps.fastest),
                                       "."));
        report.chooses_steps        = true;
        report.scheme               = steps.scheme.name;
        report.steps                = static_cast<std::uint64_t>(count);
        report.time_step            = steps.length;
        report.background_time_step = steps.limit;

        if (const double share = steps.length / steps.limit; share > 1. + 1e-9)
          report.warnings.push_back(concatenate(
            "The time step is ",
            share,
            " times the limit of the uncut grid, and may be unstable."));
        if (space().degree > steps.scheme.highest_stable_degree && !shocks)
          report.warnings.push_back(
            concatenate("The scheme ",
                        steps.scheme.name,
                        " is weakly unstable for degree ",
                        space().degree,
                        " at any step. Time stepping/Scheme = auto is not."));
      }

      const Parameters                     &parameters;
      SetupReport                          &report;
      const Geometry<dim>                  &geometry;
      const std::unique_ptr<const Equation> equation;
      const Space<dim>                      polynomials;
      const WaveLevels<dim>                 levels;
      const Redistribution                  map;
      const LawMesh                         mesh;
      PointStates                           states;
      OpenStates                            open;
      const LawOperator                     right_hand_side;
      LawSteps                              steps;

      /// Those of each component of the initial and the inflow states so far.
      std::vector<Range> data_ranges;
      std::uint64_t      rejected_steps = 0;

      std::unique_ptr<Filter>      redistribution;
      std::optional<ShockFilter>   shocks;
      std::optional<Neighborhoods> neighborhoods;
      std::unique_ptr<Filter>      bounds;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Problem<dim>>
  make_law_problem(Domain<dim> &domain, const Terms &terms)
  {
    if (!terms.empty())
      throw InputError(
        "A Term belongs to the tracer's equation, but Problem/Equation is " +
        domain.parameters.problem.equation.name + ".");
    return std::make_unique<LawProblem<dim>>(domain);
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_law_problem);
} // namespace cutwind
