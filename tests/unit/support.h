#ifndef CUTWIND_TESTS_SUPPORT_H
#define CUTWIND_TESTS_SUPPORT_H

#include <cutwind/base/exceptions.h>

#include <cutwind/simulation/simulation.h>

// GoogleMock has a function with the name of deal.II's macro.
#pragma push_macro("Assert")
#undef Assert
#include <gmock/gmock.h>
#pragma pop_macro("Assert")

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <vector>

namespace cutwind::testing
{
  /// Parameter values by their path, such as "Mesh/Cells".
  using Settings = std::map<std::string, std::string>;

  /// The right side wins.
  inline Settings
  operator+(const Settings &base, Settings changes)
  {
    changes.insert(base.begin(), base.end());
    return changes;
  }

  template <typename... Parts>
  std::string
  text(const Parts &...parts)
  {
    std::ostringstream out;
    out.precision(17);
    (out << ... << parts);
    return out.str();
  }

  inline std::string
  file_text(const Settings &settings)
  {
    std::string file;
    for (const auto &[path, value] : settings)
      if (const std::size_t slash = path.find('/'); slash == std::string::npos)
        file += text("set ", path, " = ", value, "\n");
      else
        file += text("subsection ",
                     path.substr(0, slash),
                     "\nset ",
                     path.substr(slash + 1),
                     " = ",
                     value,
                     "\nend\n");
    return file;
  }

  inline Parameters
  parameters_of(const Settings &settings)
  {
    return ParameterFile::parse(file_text(settings), {}, available_choices())
      .parameters();
  }

  /// A whole run, and the extremes over its steps.
  struct Outcome
  {
    SetupReport report;
    Statistics  initial;
    Statistics  final;
    Errors      errors;
    Range       means;
    Range       values;
    double      mass_defect                = 0.;
    double      largest_l2_norm            = 0.;
    double      largest_l1_increase        = -1.;
    double      largest_variation_increase = -1.;
  };

  inline Outcome
  finish(Simulation &simulation)
  {
    Outcome result;
    result.report = simulation.report();
    result.final = result.initial = simulation.statistics();
    result.means = {result.initial.smallest_mean, result.initial.largest_mean};
    while (simulation.step() < result.report.steps)
      {
        const Statistics before = result.final;
        simulation.advance();
        const Statistics &now = result.final = simulation.statistics();

        result.means           = {std::min(result.means.min, now.smallest_mean),
                                  std::max(result.means.max, now.largest_mean)};
        result.largest_l2_norm = std::max(result.largest_l2_norm, now.l2_norm);
        result.largest_l1_increase =
          std::max(result.largest_l1_increase,
                   now.l1_norm_of_means - before.l1_norm_of_means);
        result.largest_variation_increase =
          std::max(result.largest_variation_increase,
                   now.total_variation.value_or(0.) -
                     before.total_variation.value_or(0.));
      }
    result.mass_defect =
      std::abs(result.final.mass - result.initial.mass - result.final.inflow +
               result.final.outflow -
               result.final.budget.entries[Budget::production_entry]);
    result.errors = simulation.errors().value_or(Errors());
    result.values = simulation.value_range();
    return result;
  }

  inline Outcome
  run(const Settings &settings, MPI_Comm communicator = MPI_COMM_SELF)
  {
    return finish(*Simulation::create(parameters_of(settings), communicator));
  }

  /// The message of the InputError that a run throws.
  inline std::string
  refusal(const Settings &settings)
  {
    try
      {
        run(settings);
      }
    catch (const InputError &error)
      {
        return error.what();
      }
    return "no error";
  }

  /// The quick share of a seeded test, unless CUTWIND_TRIALS asks for another
  /// number.
  inline unsigned int
  number_of_trials(const unsigned int quick)
  {
    const char *const wanted = std::getenv("CUTWIND_TRIALS");
    return wanted != nullptr ? std::stoul(wanted) : quick;
  }

  /// Seeded, and the same with every standard library.
  class Random
  {
  public:
    explicit Random(const unsigned int seed)
      : engine(seed)
    {}

    double
    operator()(const double min = 0., const double max = 1.)
    {
      return min + (max - min) *
                     std::ldexp(static_cast<double>(engine() >> 11U), -53);
    }

    /// Uniform in the logarithm.
    double
    scale(const double min, const double max)
    {
      return std::exp((*this)(std::log(min), std::log(max)));
    }

  private:
    std::mt19937_64 engine;
  };

  inline void
  roughen(Simulation &simulation, Random &random)
  {
    State state = simulation.state();
    for (double &coefficient : state.coefficients)
      coefficient = random(-1., 1.);
    simulation.restore(state);
  }

  /// The least-squares orders of the errors over the meshes.
  inline Errors
  orders(const Settings &settings, const std::vector<unsigned int> &meshes)
  {
    double mean = 0.;
    for (const unsigned int n : meshes)
      mean += std::log(n) / static_cast<double>(meshes.size());

    Errors sum;
    double variance = 0.;
    for (const unsigned int n : meshes)
      {
        const Outcome outcome =
          run(settings + Settings{{"Mesh/Cells", text(n)}});
        EXPECT_LT(outcome.mass_defect, 1e-12);
        const double x = std::log(n) - mean;
        variance += x * x;
        sum = {sum.l1 - x * std::log(outcome.errors.l1),
               sum.l2 - x * std::log(outcome.errors.l2),
               sum.linf - x * std::log(outcome.errors.linf)};
      }
    return {sum.l1 / variance, sum.l2 / variance, sum.linf / variance};
  }
} // namespace cutwind::testing

#endif
