#include <cutwind/expression/survey.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind::expression
{
  namespace
  {
    constexpr double unbounded = std::numeric_limits<double>::infinity();

    struct Interval
    {
      double min = -unbounded;
      double max = unbounded;

      double
      width() const
      {
        return max - min;
      }

      bool
      has(const double value) const
      {
        return min <= value && value <= max;
      }

      Interval
      absolute() const
      {
        return {std::max({0., min, -max}), std::max(-min, max)};
      }

      Interval
      within(const double lowest, const double highest) const
      {
        return {std::clamp(min, lowest, highest),
                std::clamp(max, lowest, highest)};
      }

      /// The range of its truth value.
      Interval
      truth() const
      {
        return {has(0.) ? 0. : 1., min == 0. && max == 0. ? 0. : 1.};
      }
    };

    Interval
    hull(const std::initializer_list<double> values)
    {
      if (std::any_of(values.begin(), values.end(), [](const double value) {
            return std::isnan(value);
          }))
        return {};
      return {std::min(values), std::max(values)};
    }

    /// For an operation that is monotone in each argument.
    Interval
    at_corners(const Operation operation,
               const Interval &a,
               const Interval &b = {0., 0.})
    {
      if (n_arguments(operation) == 1)
        return hull(
          {apply(operation, a.min, 0., 0.), apply(operation, a.max, 0., 0.)});
      return hull({apply(operation, a.min, b.min, 0.),
                   apply(operation, a.min, b.max, 0.),
                   apply(operation, a.max, b.min, 0.),
                   apply(operation, a.max, b.max, 0.)});
    }

    /// Whether an interval has a point offset + n period.
    bool
    hits(const Interval &a, const double offset, const double period)
    {
      return std::floor((a.max - offset) / period) >=
             std::ceil((a.min - offset) / period);
    }

    bool
    crosses_cut(const Interval &y, const Interval &x)
    {
      return y.min < 0. && y.max >= 0. && x.min <= 0.;
    }

    /// The rows of a table within an interval, from the first to the one after
    /// the last.
    std::pair<std::size_t, std::size_t>
    rows_within(const Table &table, const Interval &a)
    {
      const auto &times = table.times;
      return {std::lower_bound(times.begin(), times.end(), a.min) -
                times.begin(),
              std::upper_bound(times.begin(), times.end(), a.max) -
                times.begin()};
    }

    /// The range of an operation's results.
    Interval
    enclose(const Formula::Node &node,
            const Interval      &a,
            const Interval      &b,
            const Interval      &c)
    {
      switch (const Operation operation = node.operation; operation)
        {
          case Operation::abs:
          case Operation::cosh:
          case Operation::hypot:
            return at_corners(operation, a.absolute(), b.absolute());
          case Operation::sqrt:
          case Operation::log:
          case Operation::log2:
          case Operation::log10:
            return at_corners(operation, a.within(0., unbounded));
          case Operation::asin:
          case Operation::acos:
          case Operation::atanh:
            return at_corners(operation, a.within(-1., 1.));
          case Operation::sin:
          case Operation::cos:
            {
              const double crest = operation == Operation::sin ? M_PI / 2. : 0.;
              const Interval ends = at_corners(operation, a);
              return {hits(a, crest + M_PI, 2. * M_PI) ? -1. : ends.min,
                      hits(a, crest, 2. * M_PI) ? 1. : ends.max};
            }
          case Operation::table:
            {
              Interval result =
                hull({node.table->value(a.min), node.table->value(a.max)});
              for (auto [row, end] = rows_within(*node.table, a); row < end;
                   ++row)
                result =
                  hull({result.min, result.max, node.table->values[row]});
              return result;
            }
          case Operation::tan:
            return hits(a, M_PI / 2., M_PI) ? Interval() :
                                              at_corners(operation, a);
          case Operation::multiply:
            if (a.truth().max == 0. || b.truth().max == 0.)
              return {0., 0.};
            return node.arguments[0] == node.arguments[1] ?
                     at_corners(operation, a.absolute(), a.absolute()) :
                     at_corners(operation, a, b);
          case Operation::divide:
            return b.has(0.) ? Interval() : at_corners(operation, a, b);
          case Operation::power:
            if (b.width() == 0. && std::fmod(b.min, 2.) == 0.)
              return at_corners(operation, a.absolute(), b);
            return at_corners(operation,
                              b.min == std::floor(b.max) && b.min > 0. ?
                                a :
                                a.within(0., unbounded),
                              b);
          case Operation::atan2:
            return crosses_cut(a, b) ? Interval{-M_PI, M_PI} :
                                       at_corners(operation, a, b);
          case Operation::fmod:
            if (const Interval ratio = at_corners(Operation::divide, a, b);
                b.has(0.) || std::trunc(ratio.min) != std::trunc(ratio.max))
              return {a.min < 0. ? -b.absolute().max : 0., b.absolute().max};
            return at_corners(operation, a, b);
          case Operation::equal:
          case Operation::not_equal:
            return a.max < b.min || b.max < a.min ?
                     at_corners(operation, a, b) :
                   a.width() + b.width() > 0. ? Interval{0., 1.} :
                                                at_corners(operation, a, b);
          case Operation::logical_and:
          case Operation::logical_or:
            return at_corners(operation, a.truth(), b.truth());
          case Operation::select:
            return a.truth().width() > 0. ? hull({b.min, b.max, c.min, c.max}) :
                   a.truth().min > 0.     ? b :
                                            c;
          default:
            return at_corners(operation, a, b);
        }
    }

    std::vector<Interval>
    enclose_all(const Formula &formula, const Region &region)
    {
      std::vector<Interval> ranges;
      ranges.reserve(formula.nodes.size());
      for (const Formula::Node &node : formula.nodes)
        if (node.operation == Operation::constant)
          ranges.push_back({node.value, node.value});
        else if (node.operation == Operation::time)
          ranges.push_back({region.start, region.end});
        else if (node.operation == Operation::coordinate)
          ranges.push_back({region.lower[std::lround(node.value)],
                            region.upper[std::lround(node.value)]});
        else
          ranges.push_back(enclose(node,
                                   ranges[node.arguments[0]],
                                   ranges[node.arguments[1]],
                                   ranges[node.arguments[2]]));
      return ranges;
    }

    /// Whether an operation has a jump or a kink within these ranges.
    bool
    breaks(const Formula::Node &node,
           const Interval      &a,
           const Interval      &b,
           const Interval      &result)
    {
      switch (node.operation)
        {
          case Operation::table:
            return rows_within(*node.table, a).first <
                   rows_within(*node.table, a).second;
          case Operation::less:
          case Operation::less_equal:
          case Operation::sign:
          case Operation::floor:
          case Operation::ceil:
          case Operation::round:
            return result.width() > 0.;
          case Operation::abs:
            return a.min < 0. && a.max > 0.;
          case Operation::min:
          case Operation::max:
            return a.min < b.max && b.min < a.max;
          case Operation::hypot:
            return a.has(0.) && b.has(0.);
          case Operation::atan2:
            return crosses_cut(a, b);
          case Operation::fmod:
            return result.width() >= b.absolute().max;
          default:
            return false;
        }
    }

    /// The argument by which an operation is not a polynomial.
    Formula::Index
    curved_argument(const Formula::Node &node)
    {
      return node.arguments[node.operation == Operation::divide ? 1 : 0];
    }

    /// The distance over which an operation bends, for an argument in this
    /// range. It is long where the result is next to constant.
    double
    bending_length(const Operation operation, const Interval &argument)
    {
      const double nearest = argument.absolute().min;
      switch (operation)
        {
          case Operation::exp:
            return 0.5 * std::exp(-std::min(argument.max, 0.) / 4.);
          case Operation::sin:
          case Operation::cos:
          case Operation::sinh:
          case Operation::cosh:
            return 1.5;
          case Operation::tanh:
          case Operation::erf:
          case Operation::erfc:
            return 1.5 * std::exp(nearest / 2.);
          case Operation::atan:
          case Operation::asinh:
            return 1. + nearest;
          case Operation::divide:
          case Operation::power:
          case Operation::sqrt:
          case Operation::cbrt:
          case Operation::log:
          case Operation::log2:
          case Operation::log10:
            return 2. * nearest;
          default:
            return unbounded;
        }
    }

    /// Whether an argument has a say in the result.
    bool
    matters(const Formula::Node         &node,
            const unsigned int           i,
            const std::vector<Interval> &ranges)
    {
      const auto range = [&](const unsigned int j) {
        return ranges[node.arguments[j]];
      };
      if (node.operation == Operation::select)
        return i == 0 ? range(0).truth().width() > 0. :
                        range(0).truth().has(i == 1 ? 1. : 0.);
      if (node.operation == Operation::min)
        return range(i).min < range(1 - i).max;
      return node.operation != Operation::max ||
             range(i).max > range(1 - i).min;
    }
  } // namespace

  Survey
  survey(const Formula &formula, const Region &region, const double reach)
  {
    const std::vector<Interval> ranges = enclose_all(formula, region);

    // A feature of space and time together is narrow in space if it is so at
    // each instant.
    std::vector<std::vector<Interval>> at_instants;
    const auto is_always_wider = [&](const Formula::Index n,
                                     const double         length) {
      for (unsigned int i = at_instants.size(); i < 5; ++i)
        {
          const double time =
            region.start + (region.end - region.start) * i / 4.;
          at_instants.push_back(
            enclose_all(formula, {region.lower, region.upper, time, time}));
        }
      return std::all_of(at_instants.begin(),
                         at_instants.end(),
                         [&](const auto &instant) {
                           return instant[n].width() > length;
                         });
    };

    Survey            result{ranges.back().min, ranges.back().max};
    std::vector<bool> counts(ranges.size());
    counts.back() = true;
    for (std::size_t n = ranges.size(); n-- > 0;)
      if (const Formula::Node &node = formula.nodes[n];
          counts[n] && ranges[n].width() != 0.)
        {
          for (unsigned int i = 0; i < n_arguments(node.operation); ++i)
            if (matters(node, i, ranges))
              counts[node.arguments[i]] = true;

          const Formula::Index argument = curved_argument(node);
          const double         length =
            reach * bending_length(node.operation, ranges[argument]);
          const bool bends = ranges[argument].width() > length;
          if (!bends && !breaks(node,
                                ranges[node.arguments[0]],
                                ranges[node.arguments[1]],
                                ranges[n]))
            continue;

          const Formula::Node &cause = bends ? formula.nodes[argument] : node;
          const bool moves = cause.depends_on_time && region.end > region.start;
          result.is_rough_in_time |= moves;
          result.has_moving_feature |= moves && cause.depends_on_space;
          result.is_rough_in_space = result.is_rough_in_space || !moves ||
                                     (bends && cause.depends_on_space &&
                                      is_always_wider(argument, length));
          result.is_loose |= !std::isfinite(ranges[n].width()) ||
                             node.operation == Operation::atan2 ||
                             node.operation == Operation::floor ||
                             node.operation == Operation::fmod;
        }
    return result;
  }

  bool
  any_cell(const Region                              &region,
           const std::array<unsigned int, 3>         &cells,
           const std::function<bool(const Region &)> &test)
  {
    Region shrunk = region;
    for (unsigned int d = 0; d < 3; ++d)
      {
        const double margin =
          1e-7 * (region.upper[d] - region.lower[d]) / cells[d];
        shrunk.lower[d] += margin;
        shrunk.upper[d] -= margin;
      }
    if (!test(shrunk))
      return false;
    const std::size_t d =
      std::max_element(cells.begin(), cells.end()) - cells.begin();
    if (cells[d] == 1)
      return true;

    std::array<Region, 2>                      halves = {{region, region}};
    std::array<std::array<unsigned int, 3>, 2> counts = {{cells, cells}};
    counts[0][d] /= 2;
    counts[1][d] -= counts[0][d];
    halves[0].upper[d] = halves[1].lower[d] =
      region.lower[d] +
      (region.upper[d] - region.lower[d]) * counts[0][d] / cells[d];
    return any_cell(halves[0], counts[0], test) ||
           any_cell(halves[1], counts[1], test);
  }
} // namespace cutwind::expression
