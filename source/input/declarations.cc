// Every setting is declared here, once. Each section's function is preceded by
// the types and checks that only its settings have.

#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/declarations.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/reading.h>

#include <set>

namespace cutwind::input
{
  namespace
  {
    std::string
    mention(const Reading &reading, const std::string &path)
    {
      return reading.settings[path].mention();
    }

    /// The text of the first @p size numbers of a list, or of all.
    template <typename List>
    std::string
    numbers_text(const List &list, const std::size_t size = -1)
    {
      std::vector<std::string> texts;
      for (std::size_t i = 0; i < std::min(size, list.size()); ++i)
        texts.push_back(to_text(list[i]));
      return join(texts, " ");
    }

    // ---- Mesh

    /// One number for all directions, or one for each. The entries past the
    /// dimension are those of @p unused.
    template <typename T>
    Type<std::array<T, 3>>
    for_each_direction(const Type<T> &type, const std::array<T, 3> &unused)
    {
      const auto read = [=](const Setting &list, Reading &reading) {
        const unsigned int dimension = reading.parameters.dimension;
        const auto         items     = std::is_integral_v<T> ?
                                         list.items() :
                                         real_items(list, reading, dimension == 2);
        if (items.size() != 1 && items.size() != dimension)
          list.refuse(
            concatenate("has ",
                        items.size(),
                        " values, but ",
                        mention(reading, "Dimension"),
                        ". Give one for all directions, or one for each."));

        std::array<T, 3> result = unused;
        for (unsigned int d = 0; d < dimension; ++d)
          result[d] = reading.item(type, items[d % items.size()]);
        return result;
      };
      return {{}, read, numbers_text<std::array<T, 3>>};
    }

    std::array<bool, 3>
    read_directions(const Setting &list, Reading &reading)
    {
      std::array<bool, 3> result = {};
      if (list.is("none"))
        return result;
      for (const Setting &item : list.items())
        for (const char letter : canonical(item.text))
          {
            const std::size_t d = std::string_view("xyz").find(letter);
            if (d == std::string::npos)
              list.refuse(quote(list.text) +
                          " is neither \"none\" nor a list of directions, such "
                          "as \"x, y\".");
            if (d >= reading.parameters.dimension)
              list.refuse(concatenate("there is no direction ",
                                      letter,
                                      " with ",
                                      mention(reading, "Dimension"),
                                      "."));
            result[d] = true;
          }
      return result;
    }

    Type<std::array<double, 2>>
    interval()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        const auto items = real_items(list, reading);
        const auto end   = [&](const int i) {
          return reading.item(number(), items[i]);
        };
        if (items.size() != 2 || end(0) >= end(1))
          list.refuse(quote(list.text) +
                      " is not an interval \"a, b\" with a < b.");
        return std::array<double, 2>{{end(0), end(1)}};
      };
      return {{}, read, [](const auto &ends, unsigned int) {
                return numbers_text(ends);
              }};
    }

    /// The shortest edge of an unsplit cell. Refuses a box that is inside out,
    /// or whose cells double precision cannot tell apart.
    double
    shortest_edge(const Reading &reading)
    {
      const Parameters::Mesh &mesh  = reading.parameters.mesh;
      const Setting          &lower = reading.settings["Mesh/Lower corner"];
      const Setting          &upper = reading.settings["Mesh/Upper corner"];

      double h = infinity;
      for (unsigned int d = 0; d < reading.parameters.dimension; ++d)
        {
          const double a    = mesh.lower_corner[d];
          const double b    = mesh.upper_corner[d];
          const double edge = (b - a) / mesh.cells[d];
          if (b <= a && upper.is_default)
            lower.refuse(concatenate(
              "must be below ", upper.mention(), " in ", "xyz"[d], "."));
          if (b <= a)
            upper.refuse(concatenate(
              "must be above ", lower.mention(), " in ", "xyz"[d], "."));

          const double limit =
            std::max(limits::shortest_length,
                     limits::relative_cell_size * std::max(-a, b));
          if (edge < limit)
            upper.refuse(concatenate("the cells are ",
                                     edge,
                                     " long in ",
                                     "xyz"[d],
                                     ", and the limit at these coordinates is ",
                                     limit,
                                     ". Move or scale the box."));
          h = std::min(h, edge);
        }
      return h;
    }

    void
    check_cells(const Setting &cells, const Reading &reading)
    {
      const auto  &n     = reading.parameters.mesh.cells;
      const double total = 1. * n[0] * n[1] * n[2];
      if (total > limits::cells)
        cells.refuse(concatenate("the mesh has ",
                                 total,
                                 " cells, and the limit is ",
                                 limits::cells,
                                 "."));
      shortest_edge(reading);
    }

    void
    check_split_interval(const Setting &setting, const Reading &reading)
    {
      const Parameters &p = reading.parameters;
      if (!p.mesh.split_interval)
        return;
      if (p.dimension > 1)
        setting.refuse("cells can be split only in 1D, but " +
                       mention(reading, "Dimension") + ".");
      if (p.geometry.level_set.polynomial_degree() != 0U)
        setting.refuse("split cells need a constant level set, but " +
                       mention(reading, "Geometry/Level set") + ".");
      if ((*p.mesh.split_interval)[1] <= p.mesh.lower_corner[0] ||
          (*p.mesh.split_interval)[0] >= p.mesh.upper_corner[0])
        setting.refuse("lies outside the box, which has " +
                       mention(reading, "Mesh/Lower corner") + " and " +
                       mention(reading, "Mesh/Upper corner") + ".");
    }

    void
    check_split_fraction(const Setting &setting, const Reading &reading)
    {
      if (const auto alpha = reading.parameters.mesh.split_fraction;
          alpha && *alpha >= 1.)
        setting.refuse("must be below 1, not " + to_text(*alpha) + ".");
    }

    void
    declare_mesh(Declarations &prm)
    {
      Parameters::Mesh &mesh = prm.parameters.mesh;
      const auto        coordinate =
        number(-limits::longest_length, limits::longest_length);
      const auto is_split = [&mesh] { return mesh.split_interval.has_value(); };

      prm.section = "Mesh";
      prm.add("Lower corner",
              mesh.lower_corner,
              for_each_direction(coordinate, mesh.lower_corner),
              "The lower corner of the box: one value for all directions, or "
              "one for each.");
      prm.add("Upper corner",
              mesh.upper_corner,
              for_each_direction(coordinate, mesh.upper_corner),
              "The upper corner of the box, likewise.");
      prm
        .add("Cells",
             mesh.cells,
             for_each_direction(count(1, limits::cells_per_direction),
                                {{1, 1, 1}}),
             "The number of background cells along the box, likewise.")
        .checked_by(check_cells);
      prm
        .add("Periodic",
             mesh.periodic,
             {{}, read_directions, numbers_text<std::array<bool, 3>>},
             "The periodic directions: none, or a list such as: x, y")
        .by_default("none");
      prm
        .add("Split interval",
             mesh.split_interval,
             or_word("none", interval()),
             "1D only. Each cell within \"a, b\" becomes a pair of lengths "
             "alpha h and (1 - alpha) h.")
        .by_default("")
        .checked_by(check_split_interval)
        .recorded_if(is_split);
      prm
        .add("Split fraction",
             mesh.split_fraction,
             or_word("random", positive_number()),
             "alpha, between 0 and 1, or \"random\" for 0.1 X + 1e-6 in each "
             "pair, with X uniform in (0, 1).")
        .checked_by(check_split_fraction)
        .idle_with("Mesh/Split interval", {"none"})
        .recorded_if(is_split);
      prm
        .add("Random seed",
             mesh.random_seed,
             count(0, std::numeric_limits<unsigned int>::max()),
             "The seed of the random split fractions.")
        .only_with("Mesh/Split fraction", {"random"})
        .recorded_if(is_split);
    }

    // ---- Geometry

    void
    declare_geometry(Declarations &prm)
    {
      using Boundary                 = Parameters::EmbeddedBoundary;
      Parameters::Geometry &geometry = prm.parameters.geometry;

      prm.section = "Geometry";
      prm
        .add("Level set",
             geometry.level_set,
             steady_field(),
             "An expression in x, y, z. The domain is the part of the box "
             "where it is negative.")
        .by_default("-1");
      prm.add(
        "Level set degree",
        geometry.level_set_degree,
        count(1, limits::level_set_degree),
        concatenate("The degree, 1 to ",
                    limits::level_set_degree,
                    ", of the polynomial that stands for the level set on each "
                    "cell. Raise it for a smooth curved boundary, and keep 1 "
                    "where the level set has a kink."));
      prm.add("Embedded boundary",
              geometry.embedded_boundary,
              one_of<Boundary>(
                {{"open", Boundary::open}, {"wall", Boundary::wall}}),
              "An open boundary lets the flow in and out, as the faces of the "
              "box do. Nothing crosses a wall, so the flow must follow it.");
    }

    // ---- Problem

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
          mention(reading, "Dimension"),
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
          reading.parameters.study.kind != Parameters::StudyKind::spectrum)
        reading.warnings.emplace_back(
          "Problem/Initial condition, Inflow and Exact solution are all empty, "
          "so the solution is zero.");
    }

    void
    declare_problem(Declarations &prm)
    {
      Parameters::Problem &problem = prm.parameters.problem;

      prm.section = "Problem";
      prm
        .add("Velocity",
             problem.velocity,
             {{}, read_components, components_text},
             "Required. One expression in x, y, z for each direction, with "
             "semicolons between them. The field must be free of divergence. "
             "Example: 0.5 - y; x - 0.5")
        .required();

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
    }

    // ---- Discretization

    void
    check_limiter(const Setting &limiter, const Reading &reading)
    {
      if (limiter.is("minmod") && reading.parameters.dimension > 1)
        limiter.refuse("minmod is for 1D, but " +
                       mention(reading, "Dimension") +
                       ". Use barth-jespersen or bounds.");
      if ((limiter.is("minmod") || limiter.is("barth-jespersen")) &&
          reading.parameters.discretization.degree > 1)
        limiter.refuse(limiter.text + " is for degrees 0 and 1, but " +
                       mention(reading, "Discretization/Degree") +
                       ". Use bounds.");
    }

    void
    declare_discretization(Declarations &prm, const Choices &choices)
    {
      Parameters::Discretization &discretization =
        prm.parameters.discretization;

      prm.section = "Discretization";
      prm.add("Degree",
              discretization.degree,
              count(0, max_degree),
              concatenate("The polynomial degree of the solution, 0 to ",
                          max_degree,
                          "."));
      prm
        .add("Limiter",
             discretization.limiter,
             one_of(choices.limiters),
             "minmod (1D only) and barth-jespersen limit slopes after each "
             "stage, up to degree 1. bounds keeps the solution within the "
             "range of its data, at any degree.")
        .by_default(choices.limiters.at(0))
        .checked_by(check_limiter);
      prm
        .add("Limit inflow neighbor",
             discretization.limit_inflow_neighbor,
             true_or_false(),
             "For minmod: also bound the inflow neighbour of a stabilized cell "
             "at the far face of that cell. Without this, the total variation "
             "of the means can grow.")
        .only_with("Discretization/Limiter", {"minmod"});
    }

    // ---- Stabilization

    void
    check_method(const Setting &method, const Reading &reading)
    {
      if (!method.is("dod-trajectory"))
        return;
      if (reading.parameters.dimension > 2)
        method.refuse("dod-trajectory is for 1D and 2D, but " +
                      mention(reading, "Dimension") + ". Use dod-patch.");
      if (reading.parameters.discretization.degree > 1)
        method.refuse("dod-trajectory is for degrees 0 and 1, but " +
                      mention(reading, "Discretization/Degree") +
                      ". Use dod-patch.");
    }

    void
    declare_stabilization(Declarations &prm, const Choices &choices)
    {
      using Sources                            = Parameters::PatchSources;
      Parameters::Stabilization &stabilization = prm.parameters.stabilization;
      const std::string          method        = "Stabilization/Method";

      // The methods that ignore a setting are listed, and not those that use
      // it, since a new method may read any of them.
      prm.section = "Stabilization";
      prm
        .add("Method",
             stabilization.method,
             one_of(choices.methods),
             "The treatment of small cut cells. dod-patch covers every "
             "geometry, degree and dimension. dod-trajectory is the paper's "
             "scheme, for degrees 0 and 1 in 1D and 2D.")
        .by_default(choices.methods.at(0))
        .checked_by(check_method);
      prm
        .add("Threshold",
             stabilization.threshold,
             number(0., 1.),
             "For dod-trajectory and ghost-penalty: the volume fraction, 0 to "
             "1, up to which a cell is small.")
        .idle_with(method, {"none", "dod-patch"});
      prm
        .add("Omega",
             stabilization.omega,
             or_word("auto", positive_number()),
             "The positive factor omega in the capacity of a cell. \"auto\" is "
             "1/2 for dod-trajectory and 1 for dod-patch.")
        .idle_with(method, {"none"});
      prm
        .add("Rho",
             stabilization.rho,
             number(0.),
             "For dod-trajectory: the weight rho, 0 or more, of the term J1 at "
             "degree 1.")
        .idle_with(method, {"none", "dod-patch", "ghost-penalty"});
      prm
        .add("Patch sources",
             stabilization.patch_sources,
             one_of<std::optional<Sources>>({{"auto", std::nullopt},
                                             {"fit", Sources::fit},
                                             {"extend", Sources::extend}}),
             "For dod-patch: \"fit\" fits the polynomial of a patch to all of "
             "its cells, and \"extend\" extends it from the cells that the "
             "others joined. \"auto\" is extend for degree 0 and fit above.")
        .idle_with(method, {"none", "ghost-penalty", "dod-trajectory"});
    }

    // ---- Time stepping

    /// A positive number, whose formula may use the cell size h.
    Type<double>
    step_length()
    {
      const auto read = [](const Setting &step, Reading &reading) {
        Constants with_h = reading.parameters.constants;
        with_h["h"]      = shortest_edge(reading);
        positive_number().syntax.require(step, with_h);
        return step.number(with_h);
      };
      return {{}, read, positive_number().text};
    }

    void
    check_number_of_steps(const Setting &step, const Reading &reading)
    {
      const auto  &stepping = reading.parameters.time_stepping;
      const double n_steps =
        stepping.end_time / stepping.time_step.value_or(infinity);
      if (n_steps > limits::steps)
        step.refuse(concatenate("it takes ",
                                n_steps,
                                " steps to reach ",
                                mention(reading, "Time stepping/End time"),
                                ", and the limit is ",
                                limits::steps,
                                "."));
    }

    void
    declare_time_stepping(Declarations &prm, const Choices &choices)
    {
      Parameters::TimeStepping &stepping = prm.parameters.time_stepping;

      prm.section = "Time stepping";
      prm
        .add("End time",
             stepping.end_time,
             positive_number(),
             "Required, and positive. A run starts at t = 0.")
        .by_default("")
        .required();
      prm
        .add("Scheme",
             stepping.scheme,
             one_of(choices.schemes),
             "The time integrator. \"auto\" matches it to the degree. ssp-rk4 "
             "is the strong-stability-preserving scheme of order 4, with ten "
             "stages. theta is implicit. rk4-consistent keeps order 4 beside "
             "inflow data that changes in time.")
        .by_default(choices.schemes.at(0));
      prm
        .add("Theta",
             stepping.theta,
             number(0., 1.),
             "For the theta scheme: 0 is explicit Euler, 0.5 the trapezoidal "
             "rule and 1 implicit Euler.")
        .only_with("Time stepping/Scheme", {"theta"});
      prm.add("CFL",
              stepping.cfl,
              or_word("auto", positive_number()),
              "The step as a fraction of the stability limit of the uncut "
              "mesh. \"auto\" is 0.9, lowered where the geometry needs it, and "
              "the paper's step for dod-trajectory.");
      prm
        .add("Time step",
             stepping.time_step,
             or_word("auto", step_length()),
             "An expression in h, the shortest edge of an unsplit background "
             "cell, such as h/10. It replaces CFL. Either is shortened so that "
             "steps of equal length reach the end time.")
        .by_default("")
        .replaces("Time stepping/CFL")
        .checked_by(check_number_of_steps);
    }

    // ---- Study

    /// Reads the values that a study goes through: no more than @p limit, and
    /// none twice. Messages call them @p noun.
    template <typename T>
    std::vector<T>
    read_series(const Setting              &list,
                const std::vector<Setting> &items,
                const Type<T>              &type,
                const std::size_t           limit,
                const char                 *noun,
                Reading                    &reading)
    {
      if (items.size() > limit)
        list.refuse(concatenate(
          "has ", items.size(), " ", noun, ", and the limit is ", limit, "."));

      std::vector<T> values;
      std::set<T>    seen;
      for (const Setting &item : items)
        if (!seen.insert(values.emplace_back(reading.item(type, item))).second)
          list.refuse("the value " + to_text(values.back()) + " comes twice.");
      return values;
    }

    Type<std::vector<unsigned int>>
    meshes()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        return read_series(list,
                           list.items(),
                           count(1, limits::cells_per_direction),
                           limits::convergence_meshes,
                           "meshes",
                           reading);
      };
      return {{}, read, [](const auto &cells, unsigned int) {
                return numbers_text(cells);
              }};
    }

    Type<Parameters::Sweep>
    sweep()
    {
      const auto read = [](const Setting &setting, Reading &reading) {
        const std::size_t equals = setting.text.find('=');
        if (equals == std::string::npos || equals + 1 == setting.text.size())
          setting.refuse(quote(setting.text) +
                         " is not of the form \"angle = 5, 10, 15\".");

        const std::string constant = trimmed(setting.text.substr(0, equals));
        reading.settings.require_constant(constant, setting);
        const auto items =
          real_items(setting.with(setting.text.substr(equals + 1)), reading);
        return Parameters::Sweep{
          constant,
          read_series(
            setting, items, number(), limits::sweep_values, "values", reading)};
      };
      return {{}, read, [](const Parameters::Sweep &value, unsigned int) {
                return value.constant + "=" + numbers_text(value.values);
              }};
    }

    void
    check_kind(const Setting &kind, const Reading &reading)
    {
      if (!kind.is("convergence"))
        return;
      if (reading.parameters.problem.exact_solution.empty())
        kind.refuse(
          "convergence needs Problem/Exact solution, to measure the errors.");
      if (reading.parameters.study.cells.size() < 2)
        kind.refuse("convergence needs two meshes or more in Study/Cells, such "
                    "as \"20, 40, 80\".");
    }

    /// Each run of a study records its own Mesh/Cells and Constants.
    void
    declare_study(Declarations &prm)
    {
      using Kind               = Parameters::StudyKind;
      Parameters::Study &study = prm.parameters.study;

      prm.section = "Study";
      prm
        .add("Kind",
             study.kind,
             one_of<Kind>({{"run", Kind::run},
                           {"convergence", Kind::convergence},
                           {"spectrum", Kind::spectrum}}),
             "One run, errors and orders over several meshes, or the "
             "eigenvalues of one step.")
        .checked_by(check_kind)
        .leaves_solution_alone();
      prm
        .add("Cells",
             study.cells,
             meshes(),
             "For convergence: the cells along x of each mesh, such as: 20, "
             "40, 80. The other directions keep the ratio that they have in "
             "Mesh/Cells.")
        .only_with("Study/Kind", {"convergence"})
        .leaves_solution_alone();
      prm
        .add("Sweep",
             study.sweep,
             or_word("none", sweep()),
             "Repeats the study for each value of one of the Constants. Those "
             "defined after it follow. Example: angle = 5, 10, 15")
        .by_default("")
        .leaves_solution_alone();
    }

    // ---- Output

    void
    declare_output(Declarations &prm)
    {
      Parameters::Output &output = prm.parameters.output;

      prm.section = "Output";
      prm
        .add("Directory",
             output.directory,
             path_name(),
             "The folder for the results, relative to the working directory.")
        .required()
        .leaves_solution_alone();
      prm
        .add("Snapshots",
             output.snapshots,
             count(0, limits::snapshots),
             "The number of VTU files after the initial one. 0 writes none.")
        .leaves_solution_alone();
      prm
        .add("Checkpoint interval",
             output.checkpoint_interval,
             stored_as<std::uint64_t>(whole_number(0, limits::steps)),
             "The number of steps between checkpoints. 0 writes none.")
        .leaves_solution_alone();
    }

    // ---- The top level

    /// The front end has split the list already, since each constant can be
    /// replaced by itself, and keeps its own line for messages.
    Type<Constants>
    definitions()
    {
      return {{},
              [](const Setting &, Reading &reading) {
                return reading.settings.evaluate_constants();
              },
              [](const Constants &constants, unsigned int) {
                std::string text;
                for (const auto &[name, value] : constants)
                  text +=
                    (text.empty() ? "" : ", ") + name + "=" + to_text(value);
                return text;
              }};
    }
  } // namespace

  Declarations::Source
  all_settings(const Choices &choices)
  {
    return [choices](Declarations &prm) {
      prm.add("Dimension", prm.parameters.dimension, count(1, 3), "1, 2 or 3.")
        .recorded_as("Mesh/Dimension");
      prm.add("Constants",
              prm.parameters.constants,
              definitions(),
              "Names for use in any expression or number. Each may use those "
              "before it. Example: angle=30, gamma=angle*pi/180");
      declare_mesh(prm);
      declare_geometry(prm);
      declare_problem(prm);
      declare_discretization(prm, choices);
      declare_stabilization(prm, choices);
      declare_time_stepping(prm, choices);
      declare_study(prm);
      declare_output(prm);
    };
  }
} // namespace cutwind::input
