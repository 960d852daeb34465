#ifndef CUTWIND_INPUT_PARAMETERS_EQUATION_H
#define CUTWIND_INPUT_PARAMETERS_EQUATION_H

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace cutwind
{
  class Equation;
  struct Parameters;

  /// One of the fields in which the user states a conservation law's data.
  struct Unknown
  {
    enum Kind
    {
      scalar,
      /// A scalar that must stay above zero. It must be a concave function of
      /// the conserved quantities, wherever the positive ones before it are
      /// positive.
      positive,
      /// It has a component for each direction, and a wall mirrors it.
      vector
    };

    /// Its name in the output, and that of the conserved quantity in its place.
    const char *name;
    const char *conserved_name;
    Kind        kind = scalar;
  };

  /// A value of Problem/Equation.
  struct EquationKind
  {
    /// Whether it is a conservation law, and not the tracer's equation.
    bool
    is_law() const
    {
      return static_cast<bool>(create);
    }

    /// A name for each component in turn, such as "velocity_x" or "momentum_x".
    std::vector<std::string>
    field_names(unsigned int dimension) const;
    std::vector<std::string>
    conserved_names(unsigned int dimension) const;

    /// The unknown to which each component belongs.
    std::vector<Unknown>
    components(unsigned int dimension) const;

    std::string          name     = "transport";
    std::vector<Unknown> unknowns = {{"solution", "mass"}};

    /// Whether the flux depends on Problem/Velocity.
    bool reads_velocity = true;
    bool forms_shocks   = false;

    std::function<std::unique_ptr<const Equation>(const Parameters &)> create =
      {};
  };
} // namespace cutwind

#endif
