#ifndef CUTWIND_OPERATOR_VELOCITY_CHECKS_H
#define CUTWIND_OPERATOR_VELOCITY_CHECKS_H

#include <cutwind/base/results.h>

#include <cutwind/operator/velocity.h>

namespace cutwind
{
  /// The largest speeds at the vertices of the cut-cell mesh.
  struct Speeds
  {
    /// |beta|
    double magnitude = 0.;

    /// sum_i |beta_i| / h_i
    double cells_per_time = 0.;

    template <int dim>
    static Speeds
    of(const std::vector<Tensor<1, dim>> &velocities, const Tensor<1, dim> &h)
    {
      double square = 0.;
      double rate   = 0.;
      for (const Tensor<1, dim> &velocity : velocities)
        {
          double sum = 0.;
          for (unsigned int d = 0; d < dim; ++d)
            sum += std::abs(velocity[d]) / h[d];
          square = std::max(square, velocity.norm_square());
          rate   = std::max(rate, sum);
        }
      return {std::sqrt(square), rate};
    }
  };

  /// Collective.
  template <int dim>
  Speeds
  largest_speeds(const Space<dim> &space, const Velocity<dim> &velocity);

  /// Collective. Throws an InputError if the flow through periodic faces does
  /// not match, and warns if it runs into a wall.
  template <int dim>
  void
  check_velocity(const Space<dim>    &space,
                 const Velocity<dim> &velocity,
                 const Speeds        &speeds,
                 SetupReport         &report);
} // namespace cutwind

#endif
