#ifndef CUTWIND_TESTS_INPUT_INVARIANTS_H
#define CUTWIND_TESTS_INPUT_INVARIANTS_H

#include <cutwind/input/command_line.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <sstream>
#include <stdexcept>

#include "samples.h"

/// What holds for any bytes as input. The fuzzer and the seeded test share it.
/// Each check says whether the input was accepted, and throws on a violation.
namespace cutwind::input_tests
{
  inline void
  require(const bool holds, const std::string &what)
  {
    if (!holds)
      throw std::logic_error(what);
  }

  /// The only way to fail is an InputError of one printable line.
  template <typename Action>
  bool
  is_accepted(const Action &action)
  {
    try
      {
        action();
        return true;
      }
    catch (const InputError &error)
      {
        const std::string message = error.what();
        require(message.size() > 10 &&
                  std::none_of(message.begin(),
                               message.end(),
                               [](const unsigned char c) { return c < ' '; }),
                "Not one printable line: " + message);
        return false;
      }
  }

  inline bool
  check_expression(const std::string &text)
  {
    return is_accepted([&]() {
      constexpr std::size_t              n      = 4;
      constexpr std::array<double, 3 *n> points = {
        {0.1, 0.2, 0.3, 1., 2., 3., 7e4, 0.5, 800., 0.9, 1e-3, 4.}};

      const Expression      expression(text, 3, {{"a", 2.}, {"gamma", 0.5}});
      std::array<double, n> direct = {};
      std::array<double, n> cached = {};
      expression.values(n, points.data(), 0.25, direct.data());
      Expression::AtPoints(expression, n, points.data())
        .values(0.25, cached.data());
      for (std::size_t i = 0; i < n; ++i)
        require(std::isfinite(direct[i]) && direct[i] == cached[i] &&
                  direct[i] == expression.value(&points[3 * i], 0.25),
                "The ways to evaluate disagree.");
    });
  }

  inline bool
  check_file(const std::string              &bytes,
             const std::vector<std::string> &overrides = {})
  {
    std::optional<ParameterFile> file;
    if (
      !is_accepted([&]() {
        file = read_files({{"main.prm", bytes}, {"ramp.prm", ramp}}, overrides);
      }))
      return false;

    const Parameters    first  = file->parameters();
    const ParameterFile again  = read_text(file->resolved());
    const Parameters    second = again.parameters();
    require(again.resolved() == file->resolved() &&
              first.constants == second.constants &&
              first.mesh.cells == second.mesh.cells &&
              first.output.directory == second.output.directory,
            "The resolved file gives other parameters.");
    return true;
  }

  /// Each line is an argument.
  inline bool
  check_command_line(const std::string &text)
  {
    std::vector<std::string> arguments;
    std::istringstream       lines(text);
    for (std::string line; std::getline(lines, line);)
      arguments.push_back(line);

    CommandLine command_line;
    return is_accepted(
             [&]() { command_line = CommandLine::parse(arguments); }) &&
           check_file(ramp, command_line.overrides);
  }
} // namespace cutwind::input_tests

#endif
