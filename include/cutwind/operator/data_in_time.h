#ifndef CUTWIND_OPERATOR_DATA_IN_TIME_H
#define CUTWIND_OPERATOR_DATA_IN_TIME_H

#include <cutwind/expression/expression.h>

#include <cutwind/operator/operator.h>

#include <vector>

namespace cutwind
{
  /// The user's data at fixed points.
  ///
  /// A scheme reads data at a few times in each step, and would miss a short
  /// pulse. So data that is abrupt at any time of a run is replaced, in each
  /// step, by a polynomial that has its integral and that the scheme integrates
  /// exactly. At a point where it is rough within that step, this is its mean.
  class DataInTime
  {
  public:
    DataInTime(Expression          data,
               unsigned int        dimension,
               std::vector<double> points);

    std::size_t
    size() const
    {
      return points.size() / dimension;
    }

    void
    values(const double time, double *result) const
    {
      at_points.values(time, result);
    }

    bool
    is_abrupt(double time_step, double end_time) const;

    /// The coefficients of Legendre's polynomials over a step, as
    /// [degree][point].
    std::vector<double>
    fit(const StepSpan &span) const;

    /// The integral in time at the first point.
    double
    integral(const double start, const double end) const
    {
      return end > start ? (end - start) * fit({start, end - start, 0})[0] : 0.;
    }

    /// The weight of each coefficient of a fit in the data of a stage.
    static std::vector<double>
    weights(const Stage &stage);

  private:
    /// The points [first, end) during [start, stop].
    struct Part
    {
      std::size_t first;
      std::size_t end;
      double      start;
      double      stop;
    };

    Region
    region(const Part &part) const;

    bool
    is_abrupt(const Part &part, double time_step) const;

    /// Puts the mean in the place of the fit, at the points where that is
    /// rough.
    void
    average_where_rough(const Part          &part,
                        std::vector<double> &coefficients) const;

    Expression           data;
    unsigned int         dimension;
    std::vector<double>  points;
    Expression::AtPoints at_points;
  };
} // namespace cutwind

#endif
