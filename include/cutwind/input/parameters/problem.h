#ifndef CUTWIND_INPUT_PARAMETERS_PROBLEM_H
#define CUTWIND_INPUT_PARAMETERS_PROBLEM_H

#include <cutwind/expression/expression.h>
#include <cutwind/input/parameters/equation.h>

#include <vector>

namespace cutwind
{
  /// The fallbacks are applied: only the exact solution may be empty.
  struct ProblemParameters
  {
    std::vector<Expression> velocity;
    Expression              exact_solution;
    Expression              initial_condition;
    Expression              inflow;

    /// The equation is u_t + a(t) beta.grad u = D Laplace u - lambda u + f.
    /// An empty source or decay is 0, and an empty factor is 1.
    double     diffusivity     = 0.;
    Expression source          = {};
    Expression decay           = {};
    Expression velocity_factor = {};

    EquationKind equation = {};

    /// The functions that Problem/Tables adds to the expressions.
    Tables tables = {};

    /// The data of a system's components after the first, or of a tracer's
    /// inlets.
    std::vector<Expression> further_exact_solution    = {};
    std::vector<Expression> further_initial_condition = {};
    std::vector<Expression> further_inflow            = {};

    /// The ratio of the specific heats for `euler`, and the medium of
    /// `acoustics`.
    double gamma       = 1.4;
    double sound_speed = 1.;
    double density     = 1.;

    /// These two give all components.
    std::vector<Expression>
    initial_conditions() const
    {
      std::vector<Expression> all = further_initial_condition;
      all.insert(all.begin(), initial_condition);
      return all;
    }

    std::vector<Expression>
    inflows() const
    {
      std::vector<Expression> all = further_inflow;
      all.insert(all.begin(), inflow);
      return all;
    }
  };
} // namespace cutwind

#endif
