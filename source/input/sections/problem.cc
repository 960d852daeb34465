#include <cutwind/input/sections.h>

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

    /// The value of the setting at @p path if that is left empty.
    std::function<Expression(Reading &)>
    exact_solution_or_zero(const std::string &path)
    {
      return [path](Reading &reading) {
        const Expression &exact =
          reading.read("Problem/Exact solution").problem.exact_solution;
        return exact.empty() ?
                 reading.item(field(), reading.settings[path].with("0")) :
                 exact;
      };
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
  declare_problem(Declarations &prm)
  {
    Parameters::Problem &problem = prm.parameters.problem;

    prm.section = "Problem";
    prm
      .add("Velocity",
           problem.velocity,
           {{}, read_components, components_text},
           "Required for a given flow. One expression in x, y, z for each "
           "direction, with "
           "semicolons between them. The field must be free of divergence. "
           "Example: 0.5 - y; x - 0.5")
      .required(
        [&p = prm.parameters] {
          return p.flow.model == Parameters::FlowModel::given &&
                 p.study.kind != Parameters::StudyKind::geometry;
        },
        " Give zeros for no flow, or set Flow/Model to have it computed.")
      .only_with("Flow/Model", {"given"});

    // Where it stands in for the next two settings, checkpoints hold those.
    prm
      .add("Exact solution",
           problem.exact_solution,
           field(),
           "An expression in x, y, z, t. It switches the error norms on.")
      .checked_by(warn_of_no_data)
      .leaves_solution_alone();
    prm
      .add("Initial condition",
           problem.initial_condition,
           field(),
           "An expression in x, y, z. If empty, the exact solution at t = 0, "
           "or 0 without one.")
      .automatic("", exact_solution_or_zero("Problem/Initial condition"));
    prm
      .add("Inflow",
           problem.inflow,
           field(),
           "The value where the flow enters, as an expression in x, y, z, t. "
           "If empty, the exact solution, or 0 without one.")
      .automatic("", exact_solution_or_zero("Problem/Inflow"));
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
  }
} // namespace cutwind::input
