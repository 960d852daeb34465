#ifndef CUTWIND_OPERATOR_BULK_KERNEL_H
#define CUTWIND_OPERATOR_BULK_KERNEL_H

#include <cutwind/operator/kernels/task.h>

namespace cutwind
{
  /// The matrix-free part of a FastOperator, for a list of tasks.
  class BulkKernel
  {
  public:
    virtual ~BulkKernel() = default;

    /// Runs the tasks [begin, end).
    virtual void
    apply(std::size_t            begin,
          std::size_t            end,
          const kernels::Update &update) const = 0;

    /// The memory that a stage reads besides the vectors.
    virtual std::size_t
    stored_bytes() const = 0;
  };
} // namespace cutwind

#endif
