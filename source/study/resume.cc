#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/input/declarations.h>

#include <cutwind/simulation/simulation.h>

#include <cutwind/study/resume.h>

#include <array>

namespace cutwind
{
  namespace
  {
    /// The defining settings by their keys in a checkpoint.
    struct DefiningSettings
    {
      explicit DefiningSettings(const Parameters &parameters)
      {
        input::Declarations declarations(
          input::all_settings(available_choices()));
        declarations.parameters = parameters;

        for (const input::Declaration &entry : declarations.all)
          if (entry.path() == "Constants")
            for (const auto &[name, value] : parameters.constants)
              values["Constants/" + name] = exact_text(value);
          else if (entry.changes_solution &&
                   (!entry.is_recorded || entry.is_recorded()))
            {
              values[entry.checkpoint_key] =
                entry.value_text(parameters.dimension);
              defaults[entry.checkpoint_key] =
                entry.initial_text(parameters.dimension);
            }
      }

      CheckpointHeader values;
      CheckpointHeader defaults;
    };

    std::string
    quoted_value(const CheckpointHeader &header, const std::string &key)
    {
      return header.count(key) > 0 ? '"' + printable(header.at(key)) + '"' :
                                     "not set";
    }

    double
    number_at(const CheckpointHeader &header, const std::string &key)
    {
      return header.count(key) > 0 ?
               std::strtod(header.at(key).c_str(), nullptr) :
               0.;
    }

    bool
    is_later_end(const std::string      &key,
                 const CheckpointHeader &then,
                 const CheckpointHeader &now)
    {
      return (key == "Time stepping/End time" ||
              key == "Time stepping/Pore volumes") &&
             number_at(then, key) > 0. &&
             number_at(now, key) > number_at(then, key);
    }
  } // namespace

  Parameters
  continued(Parameters parameters, const CheckpointHeader &header)
  {
    Parameters::Geometry &geometry = parameters.geometry;
    if (geometry.has_automatic_degree)
      geometry.level_set_degree =
        std::stoul(header.at("Geometry/Level set degree"));
    if (const std::string &kind = header.at("Geometry/Embedded boundary");
        geometry.embedded_boundary == Parameters::EmbeddedBoundary::automatic &&
        kind != "auto")
      geometry.embedded_boundary = kind == "wall" ?
                                     Parameters::EmbeddedBoundary::wall :
                                     Parameters::EmbeddedBoundary::open;
    if (header.at("Stabilization/Threshold") != "auto")
      parameters.stabilization.covers_unstable_cells = false;

    Parameters::Continuation &resumed =
      parameters.time_stepping.continuation.emplace();
    if (header.count("scheme") > 0)
      resumed = {header.at("scheme"), number_at(header, "time step"), 0.};
    else
      {
        // Version 1.0 recorded neither, and took rk4 at degree 3.
        const std::string &scheme = header.at("Time stepping/Scheme");
        resumed                   = {scheme == "auto" ?
                                       std::array{"euler", "ssp-rk2", "ssp-rk3", "rk4"}.at(
                       std::stoul(header.at("Discretization/Degree"))) :
                                       scheme,
                   number_at(header, "Time stepping/End time") /
                     number_at(header, "steps"),
                   0.};
      }
    const double time   = number_at(header, "time");
    const double offset = time - number_at(header, "step") * resumed.time_step;
    resumed.offset      = std::abs(offset) > 1e-12 * time ? offset : 0.;
    return parameters;
  }

  CheckpointHeader
  defining_settings(const Parameters &parameters)
  {
    return DefiningSettings(parameters).values;
  }

  std::string
  changed_settings(const CheckpointHeader &header, const Parameters &parameters)
  {
    const DefiningSettings now(parameters);

    // The keys without a slash describe the state of the run.
    CheckpointHeader all = now.values;
    for (const auto &entry : header)
      if (entry.first.find('/') != std::string::npos)
        all.insert(entry);

    std::string differences;
    for (const auto &entry : all)
      if (const std::string &key = entry.first;
          !is_later_end(key, header, now.values) &&
          quoted_value(header.count(key) > 0 ? header : now.defaults, key) !=
            quoted_value(now.values, key))
        differences += " " + key + " was " + quoted_value(header, key) +
                       " and is now " + quoted_value(now.values, key) + ".";
    return differences;
  }

  void
  require_same_settings(const Checkpoint &checkpoint,
                        const Parameters &parameters)
  {
    if (const std::string differences =
          changed_settings(checkpoint.header, parameters);
        !differences.empty())
      throw InputError("Cannot resume from " + checkpoint.path.string() +
                       ", which belongs to another problem:" + differences);
  }
} // namespace cutwind
