#ifndef CUTWIND_INPUT_PARAMETERS_PROBLEM_H
#define CUTWIND_INPUT_PARAMETERS_PROBLEM_H

#include <cutwind/expression/expression.h>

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
  };
} // namespace cutwind

#endif
