#include <cutwind/input/sections.h>
#include <cutwind/input/table_file.h>

namespace cutwind::input
{
  namespace
  {
    std::vector<Expression>
    read_components(const Setting &list, Reading &reading)
    {
      const unsigned int dimension  = reading.parameters.dimension;
      const auto         components = list.items(";");
      if (components.size() == 1 && dimension > 1 &&
          split_list(list.text, ",").size() == dimension)
        list.refuse("the components need semicolons between them, not commas, "
                    "as in \"1; 0.5\".");
      if (components.size() != dimension)
        list.refuse(concatenate(
          "has ",
          components.size(),
          components.size() == 1 ? " component" : " components",
          ", but ",
          reading.mention("Dimension"),
          ". Give one for each direction, with semicolons between them."));

      std::vector<Expression> result;
      result.reserve(dimension);
      for (const Setting &component : components)
        result.push_back(reading.item(steady_field(), component));
      return result;
    }

    std::string
    components_text(const std::vector<Expression> &components,
                    const unsigned int             dimension)
    {
      std::string text;
      for (const Expression &component : components)
        text += (text.empty() ? "" : ";") + field().text(component, dimension);
      return text;
    }

    Type<EquationKind>
    equations(const std::vector<EquationKind> &kinds)
    {
      std::vector<std::string> words;
      words.reserve(kinds.size());
      for (const EquationKind &kind : kinds)
        words.push_back(kind.name);
      return {one_of(words).syntax,
              [kinds](const Setting &setting, Reading &) {
                return *std::find_if(kinds.begin(),
                                     kinds.end(),
                                     [&](const EquationKind &kind) {
                                       return setting.is(kind.name);
                                     });
              },
              [](const EquationKind &kind, unsigned int) { return kind.name; }};
    }

    /// An expression for each component of a conservation law, or a tracer's
    /// inflow for each inlet. Those after the first go to @p further.
    Type<Expression>
    state(std::vector<Expression> &further)
    {
      const auto read = [&further](const Setting &list, Reading &reading) {
        const Parameters &p = reading.read("Problem/Equation");
        if (list.path == "Problem/Inflow" && p.boundaries.inlets.size() > 1 &&
            split_list(list.text, ",").size() == p.boundaries.inlets.size() &&
            !find_decimal_comma(list.text))
          list.refuse(
            "the inlets' values need semicolons between them, not commas.");
        if (!p.problem.equation.is_law() &&
            (list.path != "Problem/Inflow" || list.items(";").size() < 2))
          return reading.item(field(), list);

        const auto names = p.problem.equation.field_names(p.dimension);
        const auto items = list.items(";");
        if (!p.problem.equation.is_law() &&
            items.size() != p.boundaries.inlets.size() &&
            !reading.settings["Study/Kind"].is("geometry"))
          list.refuse(
            concatenate("has ",
                        items.size(),
                        " values, but ",
                        reading.mention("Boundaries/Inlets"),
                        " names ",
                        p.boundaries.inlets.size(),
                        ". Give one for all inlets, or one for each."));
        if (p.problem.equation.is_law() && items.size() != names.size())
          list.refuse(
            concatenate("has ",
                        items.size(),
                        items.size() == 1 ? " component" : " components",
                        ", but ",
                        reading.mention("Problem/Equation"),
                        " has ",
                        names.size(),
                        " in ",
                        p.dimension,
                        "D. Give \"",
                        join(names, "; "),
                        "\", with semicolons."));
        for (std::size_t c = 1; c < items.size(); ++c)
          further.push_back(reading.item(field(), items[c]));
        return reading.item(field(), items[0]);
      };
      return {{},
              read,
              [&further](const Expression  &first,
                         const unsigned int dimension) {
                return field().text(first, dimension) +
                       (further.empty() ? "" : ";") +
                       components_text(further, dimension);
              }};
    }

    /// The value of the setting at @p path if that is left empty: the exact
    /// solution, or else a conservation law's initial condition, or else zero.
    std::function<Expression(Reading &)>
    fallback_state(const std::string &path, std::vector<Expression> &further)
    {
      return [path, &further](Reading &reading) {
        const Parameters          &p = reading.read("Problem/Exact solution");
        const Parameters::Problem &problem = p.problem;
        if (!problem.exact_solution.empty())
          {
            further = problem.further_exact_solution;
            return problem.exact_solution;
          }
        if (problem.equation.is_law() && path == "Problem/Inflow")
          {
            further = problem.further_initial_condition;
            return problem.initial_condition;
          }

        const Setting             &setting = reading.settings[path];
        const std::vector<Unknown> unknowns =
          problem.equation.components(p.dimension);
        for (const Unknown &unknown : unknowns)
          if (unknown.kind == Unknown::positive &&
              !reading.settings["Study/Kind"].is("geometry"))
            setting.refuse(
              "a value is required with " +
              reading.mention("Problem/Equation") + ". Give \"" +
              join(problem.equation.field_names(p.dimension), "; ") + "\".");
        Expression zero = reading.item(field(), setting.with("0"));
        further.assign(unknowns.size() - 1, zero);
        return zero;
      };
    }

    void
    check_tables(const Setting &setting, Reading &reading)
    {
      const double end_time = reading.parameters.time_stepping.end_time;
      for (const auto &[name, table] : reading.parameters.problem.tables)
        if (end_time > 0. && table->times.front() >= end_time)
          reading.warnings.push_back(concatenate(setting.name(),
                                                 ": ",
                                                 name,
                                                 " starts at the time ",
                                                 table->times.front(),
                                                 ", after the run has ended."));
    }

    void
    check_gamma(const Setting &gamma, const Reading &reading)
    {
      if (reading.parameters.problem.gamma <= 1.)
        gamma.refuse("must be greater than 1.");
    }

    void
    warn_of_no_data(const Setting &exact, Reading &reading)
    {
      if (exact.text.empty() &&
          reading.settings["Problem/Initial condition"].text.empty() &&
          reading.settings["Problem/Inflow"].text.empty() &&
          reading.settings["Problem/Source"].is("0") &&
          reading.parameters.study.kind == Parameters::StudyKind::run)
        reading.warnings.emplace_back(
          "Problem/Initial condition, Inflow and Exact solution are all empty, "
          "so the solution is zero.");
    }

    void
    check_diffusivity(const Setting &setting, const Reading &reading)
    {
      if (reading.parameters.problem.diffusivity > 0. &&
          reading.parameters.discretization.degree == 0)
        setting.refuse("diffusion needs degree 1 or more, since a constant has "
                       "no gradient, but " +
                       reading.mention("Discretization/Degree") + ".");
    }

    void
    check_velocity_factor(const Setting &setting, const Reading &reading)
    {
      const Parameters &p = reading.parameters;
      if (p.problem.velocity_factor.polynomial_degree() != 0U)
        setting.refuse(
          "must depend on the time t alone, and not on x, y or z.");
      if (!p.problem.velocity_factor.depends_on_time() &&
          p.problem.velocity_factor.value(Coordinates().data()) == 1.)
        return;
      for (const auto &[path, word] :
           {std::pair("Time stepping/Scheme", "theta"),
            {"Stabilization/Method", "dod-trajectory"},
            {"Study/Kind", "spectrum"}})
        if (reading.settings[path].is(word))
          setting.refuse("cannot be used with " + reading.mention(path) +
                         ", which needs a steady flow.");
    }
  } // namespace

  void
  declare_problem(Declarations &prm, const Choices &choices)
  {
    Parameters::Problem &problem = prm.parameters.problem;

    const auto is_law = [&problem] { return problem.equation.is_law(); };
    prm.section       = "Problem";
    prm
      .add("Equation",
           problem.equation,
           equations(choices.equations),
           "The tracer's equation, or a conservation law. Their fields are: "
           "solution for transport and burgers; pressure and velocity for "
           "acoustics; density, velocity and pressure for euler. The data has "
           "one expression for each component, with semicolons between them.")
      .checked_by([&prm](const Setting &equation, const Reading &reading) {
        check_equation(equation, reading, prm);
      })
      .recorded_if(is_law);
    prm
      .add("Tables",
           problem.tables,
           table_files(),
           "Measured curves, such as: inlet = inlet.csv; pulse = pulse.csv. "
           "Each file has a column of times and one of values. The settings "
           "below may then use inlet(t), which is linear between the rows and "
           "constant beyond them.")
      .recorded_if([&problem] { return !problem.tables.empty(); })
      .checked_by(check_tables);
    prm
      .add("Velocity",
           problem.velocity,
           {{}, read_components, components_text},
           "Required for a given flow, and for burgers. One expression in x, "
           "y, z for each direction, with semicolons between them. The field "
           "must be free of divergence. "
           "Example: 0.5 - y; x - 0.5")
      .required(
        [&p = prm.parameters] {
          return p.flow.model == Parameters::FlowModel::given &&
                 p.problem.equation.reads_velocity &&
                 p.study.kind != Parameters::StudyKind::geometry;
        },
        " Give zeros for no flow, or set Flow/Model to have it computed.")
      .only_with("Flow/Model", {"given"});

    // Where it stands in for the next two settings, checkpoints hold those.
    prm
      .add("Exact solution",
           problem.exact_solution,
           state(problem.further_exact_solution),
           "An expression in x, y, z, t. It switches the error norms on.")
      .checked_by(warn_of_no_data)
      .leaves_solution_alone();
    prm
      .add("Initial condition",
           problem.initial_condition,
           state(problem.further_initial_condition),
           "An expression in x, y, z. If empty, the exact solution at t = 0, "
           "or 0 without one.")
      .automatic("",
                 fallback_state("Problem/Initial condition",
                                problem.further_initial_condition));
    prm
      .add("Inflow",
           problem.inflow,
           state(problem.further_inflow),
           "The value where the flow enters, as an expression in x, y, z, t. A "
           "tracer may have one for each inlet, with semicolons between them. "
           "If empty, the exact solution, or 0 without one. A conservation law "
           "sees it beyond all open sides, and falls back on the initial "
           "condition.")
      .automatic("", fallback_state("Problem/Inflow", problem.further_inflow));
    prm
      .add(
        "Diffusivity",
        problem.diffusivity,
        number(0.),
        "The number D in u_t + a(t) beta.grad u = D Laplace u - lambda u + f.")
      .checked_by(check_diffusivity);
    prm
      .add("Source",
           problem.source,
           field(),
           "f, as an expression in x, y, z, t.")
      .by_default("0");
    prm
      .add("Decay",
           problem.decay,
           steady_field(),
           "The rate lambda, as an expression in x, y, z.")
      .by_default("0");
    prm
      .add("Velocity factor",
           problem.velocity_factor,
           field(),
           "a, as an expression in t. It may change its sign. What has left "
           "through an outlet then comes back there.")
      .by_default("1")
      .checked_by(check_velocity_factor);
    prm
      .add("Gamma",
           problem.gamma,
           number(),
           "For euler: the ratio of the specific heats, above 1.")
      .checked_by(check_gamma)
      .recorded_if(is_law);
    prm
      .add("Sound speed",
           problem.sound_speed,
           positive_number(),
           "For acoustics.")
      .recorded_if(is_law);
    prm.add("Density", problem.density, positive_number(), "For acoustics.")
      .recorded_if(is_law);
  }
} // namespace cutwind::input
