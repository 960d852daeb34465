#ifndef CUTWIND_INPUT_PARAMETERS_FLOW_H
#define CUTWIND_INPUT_PARAMETERS_FLOW_H

#include <cutwind/expression/expression.h>

#include <optional>

namespace cutwind
{
  struct FlowParameters
  {
    enum class Model
    {
      given,
      darcy,
      stokes
    };


    Model        model         = Model::given;
    unsigned int degree        = 2;
    double       pressure_drop = 1.;

    /// If it is set, it replaces the pressure drop.
    std::optional<double> rate;

    double     viscosity = 1.;
    Expression permeability;

    /// The solver stops once the residual has fallen by this factor.
    double tolerance = 1e-8;

    /// The axis that the user asks for.
    std::optional<unsigned int> direction = {};

    /// The flow is refined until its estimated relative error is below this.
    std::optional<double> accuracy = {};
  };
} // namespace cutwind

#endif
