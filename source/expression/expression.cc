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
  };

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
                         const std::string                   &name)
  {
    if (dimension < 1 || dimension > 3)
      throw std::invalid_argument("An expression has 1, 2 or 3 coordinates.");

    try
      {
        const expression::Formula formula =
          expression::parse_formula(text, {dimension, constants});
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
    return empty() ? Survey{0., 0.} :
                     expression::survey(implementation->formula, region, reach);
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
    if (!non_empty(implementation)
           .program.evaluate(n_points, points, time, result))
      implementation->refuse_first_non_finite(points, time, result);
  }

  struct Expression::AtPoints::Implementation
  {
    std::shared_ptr<const Expression::Implementation> expression;
    std::size_t                                       n_points;
    expression::ArrayProgram::Cache                   cache;

    /// The points are kept to name the one at which a value is not finite.
    std::vector<double> points;
  };

  Expression::AtPoints::AtPoints(const Expression &expression,
                                 const std::size_t n_points,
                                 const double     *points)
  {
    const auto &source = non_empty(expression.implementation);
    implementation     = std::make_shared<const Implementation>(
      Implementation{expression.implementation,
                     n_points,
                     source.program.make_cache(n_points, points),
                     {points, points + n_points * source.dimension}});
  }

  void
  Expression::AtPoints::values(const double time, double *result) const
  {
    const auto &[expression, n_points, cache, points] = *implementation;
    if (!expression->program.evaluate(n_points, cache, time, result))
      expression->refuse_first_non_finite(points.data(), time, result);
  }
} // namespace cutwind
