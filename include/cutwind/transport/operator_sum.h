#ifndef CUTWIND_TRANSPORT_OPERATOR_SUM_H
#define CUTWIND_TRANSPORT_OPERATOR_SUM_H

#include <cutwind/expression/expression.h>

#include <cutwind/operator/data_in_time.h>

#include <memory>

namespace cutwind
{
  /// du/dt = a(t) advection + diffusion + reaction, from the operators of those
  /// parts.
  class OperatorSum : public Operator
  {
  public:
    Budget
    apply(const Stage &stage, Vector &input, Vector &result) const override;

    /// a(t), or empty for 1. Where it is negative, the advection is that of
    /// -beta.
    std::optional<DataInTime>       factor;
    std::unique_ptr<const Operator> forward;

    /// These may be null.
    std::unique_ptr<const Operator> backward;
    std::unique_ptr<const Operator> diffusion;
    std::unique_ptr<const Operator> reaction;

    /// Which data must be fitted over each step; see DataInTime.
    bool has_abrupt_factor = false;
    bool has_abrupt_inflow = false;
    bool has_abrupt_source = false;
  };
} // namespace cutwind

#endif
