#ifndef CUTWIND_EXPRESSION_OPERATION_H
#define CUTWIND_EXPRESSION_OPERATION_H

#include <cstdint>

namespace cutwind::expression
{
  /// What a node of a formula does. Truth is 1 or 0, and all but 0 is true. A
  /// condition that is not a number stays so, unless `&&` or `||` is settled
  /// without it.
  enum class Operation : std::uint8_t
  {
    // No argument
    constant,
    coordinate,
    time,

    // One argument
    negate,
    abs,
    sign,
    floor,
    ceil,
    round,
    sqrt,
    cbrt,
    exp,
    log,
    log2,
    log10,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
    erfc,
    /// Formula::Node::table, of an argument that does not depend on space.
    table,

    // Two arguments
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    hypot,
    fmod,
    min,
    max,
    less,
    less_equal,
    equal,
    not_equal,
    logical_and,
    logical_or,

    // Three arguments
    select
  };

  constexpr unsigned int
  n_arguments(const Operation operation)
  {
    if (operation < Operation::negate)
      return 0;
    if (operation < Operation::add)
      return 1;
    return operation < Operation::select ? 2 : 3;
  }

  /// Carries out one operation on single numbers. Surplus arguments are
  /// ignored.
  double
  apply(Operation operation, double a, double b, double c);
} // namespace cutwind::expression

#endif
