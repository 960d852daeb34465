#include <cutwind/base/exceptions.h>

#include <cutwind/study/history.h>

#include <algorithm>
#include <cctype>
#include <sstream>

namespace cutwind
{
  namespace
  {
    const std::map<std::string, double History::*> numbers = {
      {"initial mass", &History::initial_mass},
      {"initial l2 norm", &History::initial_l2_norm},
      {"largest l2 norm", &History::largest_l2_norm},
      {"smallest mean", &History::smallest_mean},
      {"largest mean", &History::largest_mean},
      {"largest variation increase", &History::largest_variation_increase}};

    template <typename Iterator>
    std::string
    list_text(const Iterator begin, const Iterator end)
    {
      std::string text;
      for (Iterator value = begin; value != end; ++value)
        text += (value == begin ? "" : " ") + exact_text(*value);
      return text;
    }

    std::string
    without_spaces(const Expression &expression)
    {
      std::string text = expression.text();
      text.erase(std::remove_if(text.begin(),
                                text.end(),
                                [](const unsigned char c) {
                                  return std::isspace(c) != 0;
                                }),
                 text.end());
      return text;
    }
  } // namespace

  History::History(const Statistics &initial)
    : initial_mass(initial.mass)
    , initial_l2_norm(initial.l2_norm)
    , largest_l2_norm(initial.l2_norm)
    , smallest_mean(initial.smallest_mean)
    , largest_mean(initial.largest_mean)
  {}

  History::History(const CheckpointHeader &header)
    : statistics_bytes(std::stoull(header.at("statistics bytes")))
  {
    for (const auto &[name, member] : numbers)
      this->*member = std::strtod(header.at(name).c_str(), nullptr);
    std::istringstream times(header.at("snapshot times"));
    for (double time = 0.; times >> time;)
      snapshot_times.push_back(time);
  }

  void
  History::include(const Statistics &before, const Statistics &after)
  {
    largest_l2_norm = std::max(largest_l2_norm, after.l2_norm);
    smallest_mean   = std::min(smallest_mean, after.smallest_mean);
    largest_mean    = std::max(largest_mean, after.largest_mean);
    if (after.total_variation)
      largest_variation_increase =
        std::max(largest_variation_increase,
                 *after.total_variation - *before.total_variation);
  }

  void
  History::store(CheckpointHeader &header) const
  {
    for (const auto &[name, member] : numbers)
      header[name] = exact_text(this->*member);
    header["snapshot times"] =
      list_text(snapshot_times.begin(), snapshot_times.end());
    header["statistics bytes"] = std::to_string(statistics_bytes);
  }

  CheckpointHeader
  defining_settings(const Parameters &parameters)
  {
    const auto for_each_axis = [&](const auto &values) {
      return list_text(values.begin(), values.begin() + parameters.dimension);
    };
    const auto number_or = [](const std::optional<double> &value,
                              const char                  *word) {
      return value ? exact_text(*value) : word;
    };

    const auto &mesh          = parameters.mesh;
    const auto &stabilization = parameters.stabilization;
    std::string velocity;
    for (const Expression &component : parameters.problem.velocity)
      velocity += (velocity.empty() ? "" : ";") + without_spaces(component);

    CheckpointHeader settings = {
      {"Mesh/Dimension", std::to_string(parameters.dimension)},
      {"Mesh/Lower corner", for_each_axis(mesh.lower_corner)},
      {"Mesh/Upper corner", for_each_axis(mesh.upper_corner)},
      {"Mesh/Cells", for_each_axis(mesh.cells)},
      {"Mesh/Periodic", for_each_axis(mesh.periodic)},
      {"Geometry/Level set", without_spaces(parameters.geometry.level_set)},
      {"Geometry/Level set degree",
       std::to_string(parameters.geometry.level_set_degree)},
      {"Geometry/Embedded boundary",
       parameters.geometry.embedded_boundary ==
           Parameters::EmbeddedBoundary::wall ?
         "wall" :
         "open"},
      {"Problem/Velocity", velocity},
      {"Problem/Initial condition",
       without_spaces(parameters.problem.initial_condition)},
      {"Problem/Inflow", without_spaces(parameters.problem.inflow)},
      {"Discretization/Degree",
       std::to_string(parameters.discretization.degree)},
      {"Discretization/Limiter", parameters.discretization.limiter},
      {"Discretization/Limit inflow neighbor",
       parameters.discretization.limit_inflow_neighbor ? "true" : "false"},
      {"Stabilization/Method", stabilization.method},
      {"Stabilization/Threshold", exact_text(stabilization.threshold)},
      {"Stabilization/Omega", number_or(stabilization.omega, "auto")},
      {"Stabilization/Rho", exact_text(stabilization.rho)},
      {"Stabilization/Patch sources",
       stabilization.patch_sources ?
         (*stabilization.patch_sources == Parameters::PatchSources::fit ?
            "fit" :
            "extend") :
         "auto"},
      {"Time stepping/End time", exact_text(parameters.time_stepping.end_time)},
      {"Time stepping/Scheme", parameters.time_stepping.scheme},
      {"Time stepping/Theta", exact_text(parameters.time_stepping.theta)},
      {"Time stepping/CFL", number_or(parameters.time_stepping.cfl, "auto")},
      {"Time stepping/Time step",
       number_or(parameters.time_stepping.time_step, "auto")}};

    if (mesh.split_interval)
      settings.insert(
        {{"Mesh/Split interval",
          list_text(mesh.split_interval->begin(), mesh.split_interval->end())},
         {"Mesh/Split fraction", number_or(mesh.split_fraction, "random")},
         {"Mesh/Random seed", std::to_string(mesh.random_seed)}});
    for (const auto &[name, value] : parameters.constants)
      settings["Constants/" + name] = exact_text(value);
    return settings;
  }

  void
  require_same_settings(const Checkpoint       &checkpoint,
                        const CheckpointHeader &settings)
  {
    CheckpointHeader all = settings;
    all.insert(checkpoint.header.begin(), checkpoint.header.end());
    const auto value_in = [](const CheckpointHeader &header,
                             const std::string      &name) {
      return header.count(name) > 0 ? '"' + header.at(name) + '"' : "not set";
    };

    std::string differences;
    for (const auto &entry : all)
      if (const std::string &name = entry.first;
          name.find('/') != std::string::npos &&
          value_in(checkpoint.header, name) != value_in(settings, name))
        differences += " " + name + " was " +
                       value_in(checkpoint.header, name) + " and is now " +
                       value_in(settings, name) + ".";
    if (!differences.empty())
      throw InputError("Cannot resume from " + checkpoint.path.string() +
                       ", which belongs to another problem:" + differences);
  }
} // namespace cutwind
