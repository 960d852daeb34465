#ifndef CUTWIND_TRANSPORT_KERNELS_ADVECTION_H
#define CUTWIND_TRANSPORT_KERNELS_ADVECTION_H

#include <cutwind/flow/bulk_velocity.h>

#include <cutwind/operator/kernels/task.h>

/// The upwind DG operator on regular cells, fused with a Runge-Kutta update.
namespace cutwind::kernels
{
  /// b_d = beta_d / h_d, the velocity in cells per unit time.
  struct CellVelocity
  {
    enum Kind
    {
      constant,
      affine,
      stored
    };

    Kind kind = constant;

    BulkVelocity::Affine field;

    /// [task][d][mode], except for degree 0.
    const double *modes = nullptr;

    /// [d][record][point]: b_d times the quadrature weight. The record of a
    /// task's lower faces has the task's number.
    std::array<const double *, 3> faces = {};

    /// [task][d]: the record whose lower faces are the task's upper ones. Along
    /// x it gives only that of the last lane.
    const std::array<std::uint32_t, 3> *upper_records = nullptr;
  };

  /// Writes all lanes of the tasks' packs. Each dimension is compiled in a file
  /// of its own.
  template <unsigned int dim>
  void
  advect(unsigned int        degree,
         const CellVelocity &velocity,
         const TaskRange    &range,
         const Update       &update);
} // namespace cutwind::kernels

#endif
