#include <cutwind/base/exceptions.h>
#include <cutwind/expression/formula.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace cutwind::expression
{
  std::optional<unsigned int>
  Formula::polynomial_degree() const
  {
    constexpr double no_polynomial = std::numeric_limits<double>::infinity();
    constexpr double highest       = 1000.;

    std::vector<double> degrees;

    const auto degree_of = [&](const Node &node) {
      if (!node.depends_on_space)
        return 0.;
      if (node.operation == Operation::coordinate)
        return 1.;

      const auto [a, b, c] = node.arguments;
      switch (node.operation)
        {
          case Operation::negate:
            return degrees[a];
          case Operation::add:
          case Operation::subtract:
            return std::max(degrees[a], degrees[b]);
          case Operation::multiply:
            return degrees[a] + degrees[b];
          case Operation::divide:
            return nodes[b].depends_on_space ? no_polynomial : degrees[a];
          case Operation::power:
            return nodes[b].operation == Operation::constant &&
                       nodes[b].value > 0. &&
                       nodes[b].value == std::floor(nodes[b].value) ?
                     degrees[a] * nodes[b].value :
                     no_polynomial;
          case Operation::select:
            return nodes[a].depends_on_space ? no_polynomial :
                                               std::max(degrees[b], degrees[c]);
          default:
            return no_polynomial;
        }
    };

    degrees.reserve(nodes.size());
    for (const Node &node : nodes)
      degrees.push_back(degree_of(node));
    if (degrees.back() <= highest)
      return static_cast<unsigned int>(degrees.back());
    return std::nullopt;
  }

  FormulaBuilder::Index
  FormulaBuilder::constant(const double value)
  {
    return insert({Operation::constant, {}, value, false, false});
  }

  FormulaBuilder::Index
  FormulaBuilder::coordinate(const unsigned int direction)
  {
    return insert(
      {Operation::coordinate, {}, static_cast<double>(direction), true, false});
  }

  FormulaBuilder::Index
  FormulaBuilder::time()
  {
    return insert({Operation::time, {}, 0., false, true});
  }

  FormulaBuilder::Index
  FormulaBuilder::operator()(const Operation operation,
                             const Index     a,
                             const Index     b,
                             const Index     c)
  {
    Formula::Node node{operation, {{a, b, c}}};
    for (unsigned int i = 0; i < n_arguments(operation); ++i)
      {
        node.depends_on_space |= nodes[node.arguments[i]].depends_on_space;
        node.depends_on_time |= nodes[node.arguments[i]].depends_on_time;
      }

    if (!node.depends_on_space && !node.depends_on_time)
      return constant(
        apply(operation, nodes[a].value, nodes[b].value, nodes[c].value));

    if (operation == Operation::select &&
        nodes[a].operation == Operation::constant)
      return std::isnan(nodes[a].value) ? a : (nodes[a].value != 0. ? b : c);

    if (operation == Operation::power &&
        nodes[b].operation == Operation::constant)
      {
        // Repeated multiplication loses up to half an ulp for each factor.
        constexpr double most_factors = 16.;

        const double exponent = nodes[b].value;
        if (exponent == 0.5)
          return (*this)(Operation::sqrt, a);
        if (exponent == std::floor(exponent) &&
            std::abs(exponent) <= most_factors)
          return integer_power(a, static_cast<int>(exponent));
      }

    return insert(node);
  }

  FormulaBuilder::Index
  FormulaBuilder::look_up(const std::shared_ptr<const Table> &table,
                          const Index                         argument)
  {
    if (nodes[argument].depends_on_space)
      throw InputError(
        "the argument of a table may depend on t, but not on x, y or z.");
    if (!nodes[argument].depends_on_time)
      return constant(table->value(nodes[argument].value));
    nodes.push_back({Operation::table, {{argument}}, 0., false, true, table});
    return nodes.size() - 1;
  }

  FormulaBuilder::Index
  FormulaBuilder::integer_power(const Index base, const int exponent)
  {
    if (exponent == 0)
      return constant(1.);
    if (exponent == 1)
      return base;
    if (exponent < 0)
      {
        const Index denominator = integer_power(base, -exponent);
        return (*this)(Operation::divide, constant(1.), denominator);
      }

    const Index root   = integer_power(base, exponent / 2);
    const Index square = (*this)(Operation::multiply, root, root);
    return exponent % 2 == 0 ? square :
                               (*this)(Operation::multiply, square, base);
  }

  FormulaBuilder::Index
  FormulaBuilder::insert(const Formula::Node &node)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &node.value, sizeof(bits));
    const auto [entry, is_new] =
      known.try_emplace({node.operation, node.arguments, bits}, nodes.size());
    if (is_new)
      nodes.push_back(node);
    return entry->second;
  }

  Formula
  FormulaBuilder::finish(const Index result) const
  {
    std::vector<bool> is_needed(result + 1, false);
    is_needed[result] = true;
    for (Index n = result + 1; n-- > 0;)
      if (is_needed[n])
        for (unsigned int i = 0; i < n_arguments(nodes[n].operation); ++i)
          is_needed[nodes[n].arguments[i]] = true;

    Formula            formula;
    std::vector<Index> new_index(result + 1, 0);
    for (Index n = 0; n <= result; ++n)
      if (is_needed[n])
        {
          new_index[n]        = formula.nodes.size();
          Formula::Node &node = formula.nodes.emplace_back(nodes[n]);
          for (Index &argument : node.arguments)
            argument = new_index[argument];
        }
    return formula;
  }
} // namespace cutwind::expression
