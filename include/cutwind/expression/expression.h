#ifndef CUTWIND_EXPRESSION_EXPRESSION_H
#define CUTWIND_EXPRESSION_EXPRESSION_H

#include <cutwind/base/types.h>
#include <functional>

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// A box in space, and a span of time.
  struct Region
  {
    Coordinates lower = {};
    Coordinates upper = {};
    double      start = 0.;
    double      end   = 0.;
  };

  /// What the form of an expression tells about a whole Region. Unlike samples,
  /// it overlooks no narrow feature, but it may suspect one where there is
  /// none.
  struct Survey
  {
    /// Bounds on the values.
    double min;
    double max;

    /// Whether it may have a jump or a kink, or bend too sharply for a few
    /// samples. What moves counts as rough in time.
    bool is_rough_in_space  = false;
    bool is_rough_in_time   = false;
    bool has_moving_feature = false;

    /// Whether the bounds may stay wide however small the region is.
    bool is_loose = false;
  };

  /// A function of time that is linear between some rows, and constant beyond
  /// them. The times do not fall; two equal ones make a jump.
  struct Table
  {
    double
    value(double time) const;

    std::vector<double> times;
    std::vector<double> values;
  };

  /// By the names under which an expression may call them.
  using Tables = std::map<std::string, std::shared_ptr<const Table>>;

  /// A scalar function of space and time, given as text. It is immutable,
  /// cheap to copy and safe to share between threads.
  ///
  /// Points are passed as `dimension` consecutive coordinates each. A value
  /// depends on its point and time alone, to the last bit, and not on the
  /// other points of the call. A value that is not finite throws an InputError
  /// that names the parameter and the point.
  class Expression
  {
  public:
    class AtPoints;

    /// The empty expression, which cannot be evaluated.
    Expression() = default;

    /// Throws an InputError that starts with @p name if the text is faulty.
    Expression(const std::string                   &text,
               unsigned int                         dimension,
               const std::map<std::string, double> &constants = {},
               const std::string                   &name      = "Expression",
               const Tables                        &tables    = {});

    /// One that is the entry of @p pieces which @p choose names for each point.
    static Expression
    piecewise(const std::vector<Expression>                         &pieces,
              const std::function<std::size_t(const double *point)> &choose);

    bool
    empty() const;

    const std::string &
    text() const;

    /// Where it comes from, for messages: "ramp.prm:7: Geometry/Level set".
    const std::string &
    name() const;

    bool
    depends_on_time() const;

    /// An upper bound on the total degree in space, if the formula is plainly
    /// a polynomial.
    std::optional<unsigned int>
    polynomial_degree() const;

    /// What the text may mean otherwise than its author thinks.
    const std::vector<std::string> &
    warnings() const;

    /// With a larger @p reach, sharper bends count as smooth. 1 suits two
    /// samples along each axis.
    Survey
    survey(const Region &region, double reach = 1.) const;

    double
    value(const double *point, double time = 0.) const;

    void
    values(std::size_t   n_points,
           const double *points,
           double        time,
           double       *result) const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };



  /// An expression at fixed points and changing times. Whatever does not
  /// depend on time is evaluated once.
  class Expression::AtPoints
  {
  public:
    AtPoints(const Expression &expression,
             std::size_t       n_points,
             const double     *points);

    void
    values(double time, double *result) const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };
} // namespace cutwind

#endif
