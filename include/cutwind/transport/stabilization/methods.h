#ifndef CUTWIND_TRANSPORT_STABILIZATION_METHODS_H
#define CUTWIND_TRANSPORT_STABILIZATION_METHODS_H

#include <cutwind/transport/stabilization/stabilization.h>

#include <memory>

namespace cutwind
{
  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_dod_patch(const StabilizationInput<dim> &input);

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_dod_trajectory(const StabilizationInput<dim> &input);

  /// The paper's step, which also suits the cut cells that it leaves alone.
  template <int dim>
  double
  dod_trajectory_step(const Tensor<1, dim> &h,
                      unsigned int          degree,
                      const Speeds         &speeds);

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_ghost_penalty(const StabilizationInput<dim> &input);

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_merging(const StabilizationInput<dim> &input);

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_state_redistribution(const StabilizationInput<dim> &input);
} // namespace cutwind

#endif
