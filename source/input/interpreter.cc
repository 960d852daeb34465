#include <cutwind/base/text.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/interpreter.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/spelling.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace cutwind::input
{
  namespace
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    template <typename Number>
    void
    refuse_repeated_values(const Setting             &setting,
                           const std::vector<Number> &values)
    {
      std::set<Number> seen;
      for (const Number value : values)
        if (!seen.insert(value).second)
          setting.refuse("the value " + to_text(value) + " comes twice.");
    }

    class Interpreter
    {
    public:
      Interpreter(const Settings &settings, std::vector<std::string> &warnings)
        : settings(settings)
        , warnings(warnings)
        , constants(settings.evaluate_constants())
        , dimension(settings["Dimension"].integer_within(1, 3, constants))
      {}

      Parameters
      parameters() const
      {
        Parameters result;
        result.dimension      = dimension;
        result.constants      = constants;
        result.mesh           = mesh();
        result.geometry       = geometry();
        result.problem        = problem();
        result.discretization = discretization();
        result.stabilization  = stabilization();
        result.time_stepping  = time_stepping(result.mesh);
        result.study          = study();
        result.output         = output();
        return result;
      }

    private:
      const Setting &
      required(const std::string &path) const
      {
        if (settings[path].text.empty())
          settings[path].refuse("a value is required.");
        return settings[path];
      }

      std::optional<double>
      positive_or_auto(const Setting &setting) const
      {
        if (setting.is("auto"))
          return std::nullopt;
        return setting.positive_number(constants);
      }

      Expression
      expression(const Setting &setting) const
      {
        return {setting.text, dimension, constants, setting.name()};
      }

      Expression
      steady_expression(const Setting &setting) const
      {
        Expression result = expression(setting);
        if (result.depends_on_time())
          setting.refuse("must not depend on the time t, since the geometry "
                         "and the flow are steady.");
        return result;
      }

      /// The items of a list of real numbers, in which "1,5" has two readings.
      std::vector<Setting>
      real_items(const Setting &list) const
      {
        std::vector<Setting> items = list.items();

        std::optional<std::string> number;
        std::size_t                n_doubtful = 0;
        for (std::size_t i = 0; i + 1 < items.size(); ++i)
          if (const std::string pair = items[i].text + "," + items[i + 1].text;
              list.text.find(pair) != std::string::npos)
            if (auto reading = decimal_comma_at(pair, items[i].text.size()))
              {
                number = std::move(reading);
                ++n_doubtful;
              }

        const bool has_other_separators =
          list.text.find(';') != std::string::npos ||
          list.text.find(", ") != std::string::npos;
        if (number && has_other_separators)
          list.refuse(decimal_comma_advice(*number) +
                      ", or put a blank after each comma of the list.");
        if (number && n_doubtful == 1 && items.size() == 2 &&
            items[1].text != "0")
          {
            if (dimension != 2 && list.path.find("corner") != std::string::npos)
              list.refuse(decimal_comma_advice(*number) + ".");
            warnings.push_back(
              list.name() + ": " + quote(*number) +
              " is read as two values, not as a number with a decimal comma. A "
              "blank after the comma makes that plain.");
          }
        return items;
      }

      std::vector<Setting>
      for_each_direction(const Setting &list, std::vector<Setting> items) const
      {
        if (items.size() == 1)
          items.resize(dimension, Setting(items[0]));
        if (items.size() != dimension)
          list.refuse(
            concatenate("has ",
                        items.size(),
                        " values, but ",
                        settings["Dimension"].mention(),
                        ". Give one for all directions, or one for each."));
        return items;
      }

      Coordinates
      corner(const Setting &list, Coordinates result) const
      {
        const auto items = for_each_direction(list, real_items(list));
        for (unsigned int d = 0; d < dimension; ++d)
          result[d] = items[d].number_within(-limits::longest_length,
                                             limits::longest_length,
                                             constants);
        return result;
      }

      unsigned int
      cell_count(const Setting &item) const
      {
        return item.integer_within(1, limits::cells_per_direction, constants);
      }

      std::array<unsigned int, 3>
      cells(const Setting &list) const
      {
        const auto items = for_each_direction(list, list.items());
        std::array<unsigned int, 3> result = {{1, 1, 1}};
        double                      total  = 1.;
        for (unsigned int d = 0; d < dimension; ++d)
          total *= result[d] = cell_count(items[d]);
        if (total > limits::cells)
          list.refuse(concatenate("the mesh has ",
                                  total,
                                  " cells, and the limit is ",
                                  limits::cells,
                                  "."));
        return result;
      }

      std::array<bool, 3>
      periodic_directions(const Setting &list) const
      {
        std::array<bool, 3> result = {};
        if (list.is("none"))
          return result;
        for (const Setting &item : list.items(",;"))
          for (const char letter : canonical(item.text))
            {
              const std::size_t d = std::string_view("xyz").find(letter);
              if (d == std::string::npos)
                list.refuse(quote(list.text) +
                            " is neither \"none\" nor a list of directions, "
                            "such as \"x, y\".");
              if (d >= dimension)
                list.refuse(concatenate("there is no direction ",
                                        letter,
                                        " with ",
                                        settings["Dimension"].mention(),
                                        "."));
              result[d] = true;
            }
        return result;
      }

      std::optional<std::array<double, 2>>
      split_interval(const Setting &list) const
      {
        if (list.text.empty() || list.is("none"))
          return std::nullopt;
        const auto items = real_items(list);
        if (items.size() != 2 ||
            items[0].number(constants) >= items[1].number(constants))
          list.refuse(quote(list.text) +
                      " is not an interval \"a, b\" with a < b.");
        return {{{items[0].number(constants), items[1].number(constants)}}};
      }

      std::optional<double>
      split_fraction(const Setting &setting) const
      {
        if (setting.is("random"))
          return std::nullopt;
        const double alpha = setting.positive_number(constants);
        if (alpha >= 1.)
          setting.refuse("must be below 1, not " + to_text(alpha) + ".");
        return alpha;
      }

      Parameters::Mesh
      mesh() const
      {
        Parameters::Mesh result;
        result.lower_corner =
          corner(settings["Mesh/Lower corner"], result.lower_corner);
        result.upper_corner =
          corner(settings["Mesh/Upper corner"], result.upper_corner);
        result.cells          = cells(settings["Mesh/Cells"]);
        result.periodic       = periodic_directions(settings["Mesh/Periodic"]);
        result.split_interval = split_interval(settings["Mesh/Split interval"]);
        result.split_fraction = split_fraction(settings["Mesh/Split fraction"]);
        result.random_seed    = settings["Mesh/Random seed"].integer_within(
          0, std::numeric_limits<unsigned int>::max(), constants);
        return result;
      }

      Parameters::Geometry
      geometry() const
      {
        return {steady_expression(settings["Geometry/Level set"]),
                static_cast<unsigned int>(
                  settings["Geometry/Level set degree"].integer_within(
                    1, limits::level_set_degree, constants)),
                settings["Geometry/Embedded boundary"].is("wall") ?
                  Parameters::EmbeddedBoundary::wall :
                  Parameters::EmbeddedBoundary::open};
      }

      std::vector<Expression>
      velocity(const Setting &list) const
      {
        const auto components = list.items(";");
        if (components.size() == 1 && dimension > 1 &&
            split_list(list.text, ",").size() == dimension)
          list.refuse("the components need semicolons between them, not "
                      "commas, as in \"1; 0.5\".");
        if (components.size() != dimension)
          list.refuse(concatenate(
            "has ",
            components.size(),
            components.size() == 1 ? " component" : " components",
            ", but ",
            settings["Dimension"].mention(),
            ". Give one for each direction, with semicolons between them."));

        std::vector<Expression> result;
        result.reserve(dimension);
        for (const Setting &component : components)
          result.push_back(steady_expression(component));
        return result;
      }

      Parameters::Problem
      problem() const
      {
        const Setting &exact   = settings["Problem/Exact solution"];
        const Setting &initial = settings["Problem/Initial condition"];
        const Setting &inflow  = settings["Problem/Inflow"];

        Parameters::Problem result;
        result.velocity = velocity(required("Problem/Velocity"));
        if (!exact.text.empty())
          result.exact_solution = expression(exact);
        else if (initial.text.empty() && inflow.text.empty() &&
                 !settings["Study/Kind"].is("spectrum"))
          warnings.emplace_back(
            "Problem/Initial condition, Inflow and Exact solution are all "
            "empty, so the solution is zero.");

        const auto with_fallback = [&](const Setting &setting) {
          if (!setting.text.empty())
            return expression(setting);
          return exact.text.empty() ? expression(setting.with("0")) :
                                      result.exact_solution;
        };
        result.initial_condition = with_fallback(initial);
        result.inflow            = with_fallback(inflow);
        return result;
      }

      Parameters::Discretization
      discretization() const
      {
        return {static_cast<unsigned int>(
                  settings["Discretization/Degree"].integer_within(0,
                                                                   max_degree,
                                                                   constants)),
                settings["Discretization/Limiter"].text,
                settings["Discretization/Limit inflow neighbor"].is("true")};
      }

      Parameters::Stabilization
      stabilization() const
      {
        Parameters::Stabilization result;
        result.method = settings["Stabilization/Method"].text;
        result.threshold =
          settings["Stabilization/Threshold"].number_within(0., 1., constants);
        result.rho =
          settings["Stabilization/Rho"].number_within(0., infinity, constants);
        result.omega = positive_or_auto(settings["Stabilization/Omega"]);
        if (const Setting &sources = settings["Stabilization/Patch sources"];
            !sources.is("auto"))
          result.patch_sources = sources.is("fit") ?
                                   Parameters::PatchSources::fit :
                                   Parameters::PatchSources::extend;
        return result;
      }

      /// The shortest edge of an unsplit cell, once the box is found sound.
      double
      shortest_edge(const Parameters::Mesh &mesh) const
      {
        const Setting &lower = settings["Mesh/Lower corner"];
        const Setting &upper = settings["Mesh/Upper corner"];

        double h = infinity;
        for (unsigned int d = 0; d < dimension; ++d)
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
              upper.refuse(
                concatenate("the cells are ",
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

      Parameters::TimeStepping
      time_stepping(const Parameters::Mesh &mesh) const
      {
        Constants with_h = constants;
        with_h["h"]      = shortest_edge(mesh);

        Parameters::TimeStepping result;
        result.end_time =
          required("Time stepping/End time").positive_number(constants);
        result.scheme = settings["Time stepping/Scheme"].text;
        result.theta =
          settings["Time stepping/Theta"].number_within(0., 1., constants);
        result.cfl = positive_or_auto(settings["Time stepping/CFL"]);

        if (const Setting &step = settings["Time stepping/Time step"];
            !step.text.empty() && !step.is("auto"))
          {
            result.time_step = step.positive_number(with_h);
            if (const double n_steps = result.end_time / *result.time_step;
                n_steps > limits::steps)
              step.refuse(
                concatenate("it takes ",
                            n_steps,
                            " steps to reach ",
                            settings["Time stepping/End time"].mention(),
                            ", and the limit is ",
                            limits::steps,
                            "."));
          }
        return result;
      }

      std::optional<Parameters::Sweep>
      sweep(const Setting &setting) const
      {
        if (setting.text.empty() || setting.is("none"))
          return std::nullopt;

        const std::size_t equals = setting.text.find('=');
        if (equals == std::string::npos || equals + 1 == setting.text.size())
          setting.refuse(quote(setting.text) +
                         " is not of the form \"angle = 5, 10, 15\".");

        Parameters::Sweep result{trimmed(setting.text.substr(0, equals)), {}};
        settings.require_constant(result.constant, setting);

        const auto items =
          real_items(setting.with(setting.text.substr(equals + 1)));
        if (items.size() > limits::sweep_values)
          setting.refuse(concatenate("has ",
                                     items.size(),
                                     " values, and the limit is ",
                                     limits::sweep_values,
                                     "."));
        for (const Setting &item : items)
          result.values.push_back(item.number(constants));
        refuse_repeated_values(setting, result.values);
        return result;
      }

      Parameters::Study
      study() const
      {
        Parameters::Study result;
        if (settings["Study/Kind"].is("convergence"))
          result.kind = Parameters::StudyKind::convergence;
        if (settings["Study/Kind"].is("spectrum"))
          result.kind = Parameters::StudyKind::spectrum;

        const Setting &meshes = settings["Study/Cells"];
        for (const Setting &item : meshes.items())
          result.cells.push_back(cell_count(item));
        if (result.cells.size() > limits::convergence_meshes)
          meshes.refuse(concatenate("has ",
                                    result.cells.size(),
                                    " meshes, and the limit is ",
                                    limits::convergence_meshes,
                                    "."));
        refuse_repeated_values(meshes, result.cells);

        result.sweep = sweep(settings["Study/Sweep"]);
        return result;
      }

      Parameters::Output
      output() const
      {
        const Setting &directory = required("Output/Directory");
        if (std::any_of(directory.text.begin(),
                        directory.text.end(),
                        [](const unsigned char c) { return c < ' '; }))
          directory.refuse(quote(directory.text) + " has a control character.");
        if (decode(" " + directory.text) != " " + directory.text)
          directory.refuse(quote(directory.text) +
                           " is not one line of UTF-8.");

        return {directory.text,
                static_cast<unsigned int>(
                  settings["Output/Snapshots"].integer_within(0,
                                                              limits::snapshots,
                                                              constants)),
                settings["Output/Checkpoint interval"].integer_within(
                  0, limits::steps, constants)};
      }

      const Settings           &settings;
      std::vector<std::string> &warnings;
      Constants                 constants;
      unsigned int              dimension;
    };
  } // namespace

  Parameters
  interpret(const Settings &settings, std::vector<std::string> &warnings)
  {
    return Interpreter(settings, warnings).parameters();
  }
} // namespace cutwind::input
