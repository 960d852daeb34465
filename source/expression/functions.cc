#include <cutwind/expression/functions.h>

#include <cmath>

namespace cutwind::expression
{
  namespace
  {
    using Index     = Formula::Index;
    using Arguments = Function::Arguments;

    template <Operation operation>
    Index
    call(FormulaBuilder &formula, const Arguments &arguments)
    {
      Arguments padded = arguments;
      padded.resize(3, 0);
      return formula(operation, padded[0], padded[1], padded[2]);
    }

    template <Operation operation>
    Function
    direct()
    {
      return {n_arguments(operation), call<operation>};
    }

    template <Operation operation>
    Index
    reciprocal(FormulaBuilder &formula, const Arguments &arguments)
    {
      const Index one = formula.constant(1.);
      return formula(Operation::divide, one, formula(operation, arguments[0]));
    }

    template <Operation operation>
    Index
    reduce(FormulaBuilder &formula, const Arguments &arguments)
    {
      Index result = arguments[0];
      for (std::size_t i = 1; i < arguments.size(); ++i)
        result = formula(operation, result, arguments[i]);
      return result;
    }

    Index
    average(FormulaBuilder &formula, const Arguments &arguments)
    {
      const Index sum = reduce<Operation::add>(formula, arguments);
      return formula(Operation::divide,
                     sum,
                     formula.constant(static_cast<double>(arguments.size())));
    }

    /// a - b floor(a / b), which is periodic across zero, unlike fmod.
    Index
    modulo(FormulaBuilder &formula, const Arguments &arguments)
    {
      const Index a = arguments[0];
      const Index b = arguments[1];
      const Index periods =
        formula(Operation::floor, formula(Operation::divide, a, b));
      return formula(Operation::subtract,
                     a,
                     formula(Operation::multiply, b, periods));
    }

    /// floor(a + 1/2), as in muparser.
    Index
    round_half_up(FormulaBuilder &formula, const Arguments &arguments)
    {
      return formula(Operation::floor,
                     formula(Operation::add,
                             arguments[0],
                             formula.constant(0.5)));
    }
  } // namespace

  const std::map<std::string, Function> &
  functions()
  {
    static const std::map<std::string, Function> table = {
      {"abs", direct<Operation::abs>()},
      {"sign", direct<Operation::sign>()},
      {"floor", direct<Operation::floor>()},
      {"ceil", direct<Operation::ceil>()},
      {"round", direct<Operation::round>()},
      {"sqrt", direct<Operation::sqrt>()},
      {"cbrt", direct<Operation::cbrt>()},
      {"exp", direct<Operation::exp>()},
      {"log", direct<Operation::log>()},
      {"log2", direct<Operation::log2>()},
      {"log10", direct<Operation::log10>()},
      {"sin", direct<Operation::sin>()},
      {"cos", direct<Operation::cos>()},
      {"tan", direct<Operation::tan>()},
      {"asin", direct<Operation::asin>()},
      {"acos", direct<Operation::acos>()},
      {"atan", direct<Operation::atan>()},
      {"sinh", direct<Operation::sinh>()},
      {"cosh", direct<Operation::cosh>()},
      {"tanh", direct<Operation::tanh>()},
      {"asinh", direct<Operation::asinh>()},
      {"acosh", direct<Operation::acosh>()},
      {"atanh", direct<Operation::atanh>()},
      {"erf", direct<Operation::erf>()},
      {"erfc", direct<Operation::erfc>()},
      {"atan2", direct<Operation::atan2>()},
      {"hypot", direct<Operation::hypot>()},
      {"fmod", direct<Operation::fmod>()},
      {"ln", direct<Operation::log>()},
      {"int", direct<Operation::round>()},
      {"pow", direct<Operation::power>()},
      {"if", direct<Operation::select>()},
      {"cot", {1, reciprocal<Operation::tan>}},
      {"csc", {1, reciprocal<Operation::sin>}},
      {"sec", {1, reciprocal<Operation::cos>}},
      {"rint", {1, round_half_up}},
      {"mod", {2, modulo}},
      {"min", {Function::any_number, reduce<Operation::min>}},
      {"max", {Function::any_number, reduce<Operation::max>}},
      {"sum", {Function::any_number, reduce<Operation::add>}},
      {"avg", {Function::any_number, average}}};
    return table;
  }

  const std::map<std::string, double> &
  predefined_constants()
  {
    static const std::map<std::string, double> table = {
      {"pi", M_PI}, {"Pi", M_PI}, {"PI", M_PI}, {"_pi", M_PI}, {"_e", M_E}};
    return table;
  }
} // namespace cutwind::expression
