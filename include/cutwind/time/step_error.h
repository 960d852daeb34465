#ifndef CUTWIND_TIME_STEP_ERROR_H
#define CUTWIND_TIME_STEP_ERROR_H

#include <cutwind/space/layout.h>

#include <array>
#include <vector>

namespace cutwind
{
  /// e_k: the L2 projection of degree k misses a wave by e_k (kappa h)^(k + 1)
  /// of its size.
  constexpr std::array<double, 4> projection_errors = {
    {0.289, 0.0373, 0.00315, 0.000198}};

  /// Weighs the error of a time step against the error in space, which it takes
  /// from how fast the solution's coefficients fall with their degree.
  class StepError
  {
  public:
    /// The degree must be 1 or more.
    StepError(const Layout &layout, double diffusivity, double end_time);

    /// Collective. The size of @p error over what a step of this @p length may
    /// add to the @p solution that it ends with. This share of the solution is
    /// @p round_off.
    double
    ratio(const Vector &error,
          const Vector &solution,
          double        length,
          double        round_off) const;

  private:
    /// The L2 norms of a vector's parts of each degree, and that of its means
    /// less their average.
    struct Norms
    {
      std::array<double, 4> by_degree;
      double                deviation;
      double                total;
    };

    Norms
    norms(const Vector &vector) const;

    const Layout &layout;
    const double  diffusivity;
    const double  end_time;

    /// Of the owned elements.
    const std::vector<Slot> slots;
    std::vector<double>     volumes;
  };
} // namespace cutwind

#endif
