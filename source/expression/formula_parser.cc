#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/expression/formula_parser.h>
#include <cutwind/expression/functions.h>

#include <muParser.h>

#include <algorithm>
#include <cmath>

namespace cutwind::expression
{
  namespace
  {
    using Index = Formula::Index;

    [[noreturn]] void
    refuse_conditional()
    {
      throw InputError("a conditional has the form \"condition ? a : b\".");
    }

    /// Runs muparser's bytecode on a stack of nodes instead of numbers.
    class Translator
    {
    public:
      Translator(const ExpressionText &expression, const Scope &scope)
      {
        // The optimizer multiplies out c (x - a), which loses digits near a.
        parser.EnableOptimizer(false);
        parser.ClearConst();
        parser.ClearFun();
        parser.ClearInfixOprt();
        parser.DefineInfixOprt("-", minus);
        parser.DefineInfixOprt("+", plus);
        for (const std::string &name : expression.names)
          define(name, scope);
        parser.SetExpr(expression.text);
      }

      Formula
      translate()
      {
        // This makes the bytecode without running it.
        parser.GetUsedVar();
        for (const mu::SToken *token = parser.GetByteCode().GetBase();
             token->Cmd != mu::cmEND;
             ++token)
          execute(*token);

        if (stack.size() != 1)
          refuse_conditional();
        return formula.finish(stack.back().node);
      }

    private:
      struct Operand
      {
        Index node;
        bool  is_inequality = false;
      };

      static double
      minus(const double a)
      {
        return -a;
      }

      static double
      plus(const double a)
      {
        return a;
      }

      /// muparser needs a callback for each function, but never calls it here.
      /// The user data in the bytecode says which Function is meant.
      static double
      placeholder(void *, const double *, int)
      {
        return 0.;
      }

      void
      define(const std::string &name, const Scope &scope)
      {
        if (const Function *function = scope.function(name))
          parser.DefineFunUserData(name,
                                   placeholder,
                                   const_cast<Function *>(function));
        else if (const auto variable = std::string_view("xyzt").find(name);
                 name.size() == 1 && variable != std::string::npos)
          parser.DefineVar(name, &variables[variable]);
        else if (scope.constants.count(name) > 0)
          parser.DefineConst(name, scope.constants.at(name));
        else
          parser.DefineConst(name, predefined_constants().at(name));
      }

      void
      execute(const mu::SToken &token)
      {
        switch (token.Cmd)
          {
            case mu::cmVAL:
              return stack.push_back({formula.constant(token.Val.data2)});
            case mu::cmVAR:
              return stack.push_back(
                {token.Val.ptr == &variables.back() ?
                   formula.time() :
                   formula.coordinate(token.Val.ptr - variables.data())});
            case mu::cmADD:
              return binary(Operation::add);
            case mu::cmSUB:
              return binary(Operation::subtract);
            case mu::cmMUL:
              return binary(Operation::multiply);
            case mu::cmDIV:
              return binary(Operation::divide);
            case mu::cmPOW:
              return binary(Operation::power);
            case mu::cmEQ:
              return binary(Operation::equal);
            case mu::cmNEQ:
              return binary(Operation::not_equal);
            case mu::cmLAND:
              return binary(Operation::logical_and);
            case mu::cmLOR:
              return binary(Operation::logical_or);
            case mu::cmLT:
            case mu::cmGT:
              return inequality(Operation::less, token.Cmd == mu::cmGT);
            case mu::cmLE:
            case mu::cmGE:
              return inequality(Operation::less_equal, token.Cmd == mu::cmGE);
            case mu::cmIF:
              return condition_depths.push_back(stack.size());
            case mu::cmELSE:
              return expect_branches(1);
            case mu::cmENDIF:
              return end_conditional();
            case mu::cmFUNC:
              return call(token.Fun.cb, std::abs(token.Fun.argc));
            default:
              throw InputError("the expression has an unknown operator.");
          }
      }

      Function::Arguments
      pop(const std::size_t count)
      {
        if (stack.size() < count)
          throw InputError("an operator lacks a value.");
        Function::Arguments arguments(count);
        for (std::size_t i = count; i-- > 0; stack.pop_back())
          arguments[i] = stack.back().node;
        return arguments;
      }

      void
      binary(const Operation operation)
      {
        const auto arguments = pop(2);
        stack.push_back({formula(operation, arguments[0], arguments[1])});
      }

      void
      inequality(const Operation operation, const bool is_reversed)
      {
        if (stack.size() >= 2 && stack[stack.size() - 2].is_inequality)
          throw InputError("comparisons cannot be chained. Write "
                           "\"a < x && x < b\" for \"a < x < b\".");
        auto arguments = pop(2);
        if (is_reversed)
          std::swap(arguments[0], arguments[1]);
        stack.push_back({formula(operation, arguments[0], arguments[1]), true});
      }

      /// muparser lets a branch hold a list, as in max(a ? b, c : d).
      void
      expect_branches(const std::size_t count) const
      {
        if (condition_depths.empty() ||
            stack.size() != condition_depths.back() + count)
          refuse_conditional();
      }

      void
      end_conditional()
      {
        expect_branches(2);
        condition_depths.pop_back();
        const auto arguments = pop(3);
        stack.push_back({formula(
          Operation::select, arguments[0], arguments[1], arguments[2])});
      }

      void
      call(const mu::generic_callable_type &callback, const std::size_t count)
      {
        const auto arguments = pop(count);
        if (const auto *function =
              static_cast<const Function *>(callback._pUserData))
          {
            if (count == 0 || (function->n_arguments != count &&
                               function->n_arguments != Function::any_number))
              throw InputError("a function lacks an argument.");
            stack.push_back({function->build(formula, arguments)});
          }
        else if (callback.call_fun<1>(1.) < 0.)
          stack.push_back({formula(Operation::negate, arguments.at(0))});
        else
          stack.push_back({arguments.at(0)});
      }

      mu::Parser               parser;
      std::array<double, 4>    variables = {};
      FormulaBuilder           formula;
      std::vector<Operand>     stack;
      std::vector<std::size_t> condition_depths;
    };

    /// Whether some condition may have a value between 0 and 1.
    bool
    has_fractional_condition(const Formula &formula)
    {
      const auto is_whole = [&](const Index n) {
        const Formula::Node &node = formula.nodes[n];
        return (node.operation >= Operation::less &&
                node.operation < Operation::select) ||
               (node.operation >= Operation::sign &&
                node.operation <= Operation::round) ||
               (node.operation == Operation::constant &&
                node.value == std::round(node.value));
      };
      return std::any_of(formula.nodes.begin(),
                         formula.nodes.end(),
                         [&](const Formula::Node &node) {
                           return node.operation >= Operation::logical_and &&
                                  !(is_whole(node.arguments[0]) &&
                                    (node.operation == Operation::select ||
                                     is_whole(node.arguments[1])));
                         });
    }

    [[noreturn]] void
    refuse(const mu::ParserError &error, const std::string &text)
    {
      switch (error.GetCode())
        {
          case mu::ecUNEXPECTED_EOF:
            throw InputError("the expression ends too early. A line that goes "
                             "on must end with \"\\\".");
          case mu::ecUNEXPECTED_CONDITIONAL:
          case mu::ecMISSING_ELSE_CLAUSE:
          case mu::ecMISPLACED_COLON:
            refuse_conditional();
          case mu::ecTOO_FEW_PARAMS:
            throw InputError("a function lacks an argument.");
          default:
            break;
        }

      constexpr int context  = 15;
      const int     position = std::min<int>(error.GetPos(), text.size());
      throw InputError(
        "syntax error near " +
        quote(text.substr(std::max(position - context, 0), 2 * context)) + ".");
    }
  } // namespace

  Formula
  parse_formula(const std::string &text, const Scope &scope)
  {
    const ExpressionText expression(text, scope);
    try
      {
        Formula formula  = Translator(expression, scope).translate();
        formula.warnings = expression.warnings;
        if (has_fractional_condition(formula))
          formula.warnings.emplace_back(
            "a condition is not a comparison. Here all but 0 is true, whereas "
            "deal.II would round it first.");
        return formula;
      }
    catch (const mu::ParserError &error)
      {
        refuse(error, expression.text);
      }
  }
} // namespace cutwind::expression
