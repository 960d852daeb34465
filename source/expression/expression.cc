#include <algorithm>
#include <cutwind/base/exceptions.h>

#include <cutwind/expression/array_program.h>
#include <cutwind/expression/expression.h>
#include <cutwind/expression/formula_parser.h>
#include <cutwind/expression/survey.h>

#include <cmath>
#include <sstream>

namespace cutwind
{
  struct Expression::Implementation
  {
    [[noreturn]] void
    refuse_first_non_finite(const double *points,
                            const double  time,
                            const double *values) const
    {
      std::size_t i = 0;
      while (std::isfinite(values[i]))
        ++i;

      std::ostringstream message;
      message << name << ": the value is not finite at ";
      for (unsigned int d = 0; d < dimension; ++d)
        message << (d > 0 ? ", " : "") << "xyz"[d] << " = "
                << points[i * dimension + d];
      if (depends_on_time)
        message << ", t = " << time;
      message << (std::isnan(values[i]) ?
                    ". Look for 0/0, or a root, power or logarithm of a "
                    "negative number." :
                    ". Look for a division by zero, log(0) or an overflow.");
      throw InputError(message.str());
    }

    std::string                 text;
    std::string                 name;
    unsigned int                dimension;
    bool                        depends_on_time;
    std::optional<unsigned int> polynomial_degree;
    expression::ArrayProgram    program;
    expression::Formula         formula;

    /// See piecewise(). The formula is then that of the first.
    std::vector<Expression>                    pieces = {};
    std::function<std::size_t(const double *)> choose = {};

    /// For each piece, the numbers of its points and their coordinates.
    struct Share
    {
      std::vector<std::size_t> numbers;
      std::vector<double>      points;

      void
      scatter(const std::vector<double> &values, double *result) const
      {
        for (std::size_t i = 0; i < numbers.size(); ++i)
          result[numbers[i]] = values[i];
      }
    };

    std::vector<Share>
    share_out(const std::size_t n_points, const double *points) const
    {
      std::vector<Share> shares(pieces.size());
      for (std::size_t i = 0; i < n_points && !pieces.empty();
           ++i, points += dimension)
        {
          Share &share = shares.at(choose(points));
          share.numbers.push_back(i);
          share.points.insert(share.points.end(), points, points + dimension);
        }
      return shares;
    }
  };

  double
  Table::value(const double time) const
  {
    const std::size_t after =
      std::upper_bound(times.begin(), times.end(), time) - times.begin();
    if (after == 0 || after == times.size())
      return std::isnan(time) ? time :
                                (after == 0 ? values.front() : values.back());
    return values[after - 1] + (time - times[after - 1]) /
                                 (times[after] - times[after - 1]) *
                                 (values[after] - values[after - 1]);
  }

  namespace
  {
    template <typename Implementation>
    const Implementation &
    non_empty(const std::shared_ptr<const Implementation> &implementation)
    {
      if (!implementation)
        throw std::logic_error("An empty expression has no value.");
      return *implementation;
    }

    const std::string no_text;
  } // namespace

  Expression::Expression(const std::string                   &text,
                         const unsigned int                   dimension,
                         const std::map<std::string, double> &constants,
                         const std::string                   &name,
                         const Tables                        &tables)
  {
    if (dimension < 1 || dimension > 3)
      throw std::invalid_argument("An expression has 1, 2 or 3 coordinates.");

    try
      {
        expression::Scope scope{dimension, constants};
        for (const auto &entry : tables)
          scope.tables[entry.first] = {
            1,
            [table =
               entry.second](expression::FormulaBuilder            &builder,
                             const expression::Function::Arguments &arguments) {
              return builder.look_up(table, arguments[0]);
            }};
        const expression::Formula formula =
          expression::parse_formula(text, scope);
        implementation = std::make_shared<const Implementation>(
          Implementation{text,
                         name,
                         dimension,
                         formula.result().depends_on_time,
                         formula.polynomial_degree(),
                         {formula, dimension},
                         formula});
      }
    catch (const InputError &error)
      {
        throw InputError(name + ": " + error.what());
      }
  }

  Expression
  Expression::piecewise(
    const std::vector<Expression>                    &pieces,
    const std::function<std::size_t(const double *)> &choose)
  {
    Implementation all = non_empty(pieces.at(0).implementation);
    for (std::size_t p = 1; p < pieces.size(); ++p)
      {
        all.text += "; " + pieces[p].text();
        all.depends_on_time =
          all.depends_on_time || pieces[p].depends_on_time();
      }
    all.polynomial_degree.reset();
    all.pieces = pieces;
    all.choose = choose;

    Expression result;
    result.implementation =
      std::make_shared<const Implementation>(std::move(all));
    return result;
  }

  bool
  Expression::empty() const
  {
    return !implementation;
  }

  const std::string &
  Expression::text() const
  {
    return empty() ? no_text : implementation->text;
  }

  const std::string &
  Expression::name() const
  {
    return empty() ? no_text : implementation->name;
  }

  bool
  Expression::depends_on_time() const
  {
    return !empty() && implementation->depends_on_time;
  }

  std::optional<unsigned int>
  Expression::polynomial_degree() const
  {
    return empty() ? std::nullopt : implementation->polynomial_degree;
  }

  const std::vector<std::string> &
  Expression::warnings() const
  {
    return non_empty(implementation).formula.warnings;
  }

  Survey
  Expression::survey(const Region &region, const double reach) const
  {
    if (empty())
      return {0., 0.};
    Survey all = expression::survey(implementation->formula, region, reach);
    for (const Expression &piece : implementation->pieces)
      {
        const Survey own = piece.survey(region, reach);
        all              = {std::min(all.min, own.min),
                            std::max(all.max, own.max),
                            all.is_rough_in_space || own.is_rough_in_space,
                            all.is_rough_in_time || own.is_rough_in_time,
                            all.has_moving_feature || own.has_moving_feature,
                            true};
      }
    return all;
  }

  double
  Expression::value(const double *point, const double time) const
  {
    double result = 0.;
    values(1, point, time, &result);
    return result;
  }

  void
  Expression::values(const std::size_t n_points,
                     const double     *points,
                     const double      time,
                     double           *result) const
  {
    const auto shares = non_empty(implementation).share_out(n_points, points);
    for (std::size_t p = 0; p < shares.size(); ++p)
      {
        std::vector<double> own(shares[p].numbers.size());
        implementation->pieces[p].values(own.size(),
                                         shares[p].points.data(),
                                         time,
                                         own.data());
        shares[p].scatter(own, result);
      }
    if (shares.empty() &&
        !implementation->program.evaluate(n_points, points, time, result))
      implementation->refuse_first_non_finite(points, time, result);
  }

  struct Expression::AtPoints::Implementation
  {
    std::shared_ptr<const Expression::Implementation> expression;
    std::size_t                                       n_points;
    expression::ArrayProgram::Cache                   cache;

    /// The points are kept to name the one at which a value is not finite.
    std::vector<double> points;

    std::vector<Expression::Implementation::Share> shares;
    std::vector<AtPoints>                          pieces;
  };

  Expression::AtPoints::AtPoints(const Expression &expression,
                                 const std::size_t n_points,
                                 const double     *points)
  {
    const auto           &source = non_empty(expression.implementation);
    const auto            shares = source.share_out(n_points, points);
    std::vector<AtPoints> pieces;
    pieces.reserve(shares.size());
    for (std::size_t p = 0; p < shares.size(); ++p)
      pieces.emplace_back(source.pieces[p],
                          shares[p].numbers.size(),
                          shares[p].points.data());
    implementation = std::make_shared<const Implementation>(
      Implementation{expression.implementation,
                     n_points,
                     source.program.make_cache(n_points, points),
                     {points, points + n_points * source.dimension},
                     shares,
                     std::move(pieces)});
  }

  void
  Expression::AtPoints::values(const double time, double *result) const
  {
    const auto &[expression, n_points, cache, points, shares, pieces] =
      *implementation;
    for (std::size_t p = 0; p < shares.size(); ++p)
      {
        std::vector<double> own(shares[p].numbers.size());
        pieces[p].values(time, own.data());
        shares[p].scatter(own, result);
      }
    if (shares.empty() &&
        !expression->program.evaluate(n_points, cache, time, result))
      expression->refuse_first_non_finite(points.data(), time, result);
  }
} // namespace cutwind
