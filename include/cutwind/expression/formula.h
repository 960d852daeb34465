#ifndef CUTWIND_EXPRESSION_FORMULA_H
#define CUTWIND_EXPRESSION_FORMULA_H

#include <cutwind/expression/expression.h>
#include <cutwind/expression/operation.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace cutwind::expression
{
  /// An expression as a graph, in which constant parts are folded and equal
  /// parts are one node. Nothing is reordered, so rounding follows the text.
  struct Formula
  {
    using Index = unsigned int;

    struct Node
    {
      Operation            operation = Operation::constant;
      std::array<Index, 3> arguments = {};

      /// The value of a constant, or the direction of a coordinate.
      double value = 0.;

      bool                         depends_on_space = false;
      bool                         depends_on_time  = false;
      std::shared_ptr<const Table> table            = {};
    };

    const Node &
    result() const
    {
      return nodes.back();
    }

    std::optional<unsigned int>
    polynomial_degree() const;

    /// Each node comes after its arguments, and the last one is the result.
    std::vector<Node> nodes;

    /// See Expression::warnings().
    std::vector<std::string> warnings;
  };

  /// Builds a Formula from its leaves up. Each call returns the index of a
  /// node, which later calls may take as an argument.
  class FormulaBuilder
  {
  public:
    using Index = Formula::Index;

    Index
    constant(double value);

    Index
    coordinate(unsigned int direction);

    Index
    time();

    Index
    operator()(Operation operation, Index a, Index b = 0, Index c = 0);

    /// Throws an InputError if the argument depends on space.
    Index
    look_up(const std::shared_ptr<const Table> &table, Index argument);

    /// The part of the graph that @p result needs.
    Formula
    finish(Index result) const;

  private:
    Index
    insert(const Formula::Node &node);

    Index
    integer_power(Index base, int exponent);

    std::vector<Formula::Node> nodes;

    /// Finds an equal node by its operation, its arguments and its value's
    /// bits.
    std::map<std::tuple<Operation, std::array<Index, 3>, std::uint64_t>, Index>
      known;
  };
} // namespace cutwind::expression

#endif
