#include <cutwind/expression/operation.h>

#include <cmath>
#include <stdexcept>

namespace cutwind::expression
{
  double
  apply(const Operation operation,
        const double    a,
        const double    b,
        const double    c)
  {
    const auto truth      = [](const bool holds) { return holds ? 1. : 0.; };
    const auto if_defined = [&](const bool holds) {
      return std::isnan(a) ? a : (std::isnan(b) ? b : truth(holds));
    };

    switch (operation)
      {
        case Operation::negate:
          return -a;
        case Operation::sign:
          return std::isnan(a) ? a : truth(a > 0.) - truth(a < 0.);
        case Operation::abs:
          return std::abs(a);
        case Operation::floor:
          return std::floor(a);
        case Operation::ceil:
          return std::ceil(a);
        case Operation::round:
          return std::round(a);
        case Operation::sqrt:
          return std::sqrt(a);
        case Operation::cbrt:
          return std::cbrt(a);
        case Operation::exp:
          return std::exp(a);
        case Operation::log:
          return std::log(a);
        case Operation::log2:
          return std::log2(a);
        case Operation::log10:
          return std::log10(a);
        case Operation::sin:
          return std::sin(a);
        case Operation::cos:
          return std::cos(a);
        case Operation::tan:
          return std::tan(a);
        case Operation::asin:
          return std::asin(a);
        case Operation::acos:
          return std::acos(a);
        case Operation::atan:
          return std::atan(a);
        case Operation::sinh:
          return std::sinh(a);
        case Operation::cosh:
          return std::cosh(a);
        case Operation::tanh:
          return std::tanh(a);
        case Operation::asinh:
          return std::asinh(a);
        case Operation::acosh:
          return std::acosh(a);
        case Operation::atanh:
          return std::atanh(a);
        case Operation::erf:
          return std::erf(a);
        case Operation::erfc:
          return std::erfc(a);
        case Operation::add:
          return a + b;
        case Operation::subtract:
          return a - b;
        case Operation::multiply:
          return a * b;
        case Operation::divide:
          return a / b;
        case Operation::power:
          return std::pow(a, b);
        case Operation::atan2:
          return std::atan2(a, b);
        case Operation::hypot:
          return std::hypot(a, b);
        case Operation::fmod:
          return std::fmod(a, b);
        // Neither of these two hides an undefined argument.
        case Operation::min:
          return b < a || std::isnan(b) ? b : a;
        case Operation::max:
          return a < b || std::isnan(b) ? b : a;
        case Operation::less:
          return if_defined(a < b);
        case Operation::less_equal:
          return if_defined(a <= b);
        case Operation::equal:
          return if_defined(a == b);
        case Operation::not_equal:
          return if_defined(a != b);
        case Operation::logical_and:
          return a == 0. || b == 0. ? 0. : if_defined(true);
        case Operation::logical_or:
          return std::abs(a) > 0. || std::abs(b) > 0. ? 1. : if_defined(false);
        case Operation::select:
          return std::isnan(a) ? a : (a != 0. ? b : c);
        case Operation::constant:
        case Operation::coordinate:
        case Operation::time:
        case Operation::table:
          break;
      }
    throw std::logic_error("A leaf of a formula has nothing to apply.");
  }
} // namespace cutwind::expression
