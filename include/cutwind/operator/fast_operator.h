#ifndef CUTWIND_OPERATOR_FAST_OPERATOR_H
#define CUTWIND_OPERATOR_FAST_OPERATOR_H


#include <cutwind/expression/expression.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/bulk_kernel.h>
#include <cutwind/operator/kernels/stencil.h>
#include <cutwind/operator/operator.h>

#include <functional>
#include <memory>

namespace cutwind
{
  /// The operator that runs use. The cells in `blocks.rows` keep their dense
  /// blocks; all other cells are regular and go through the vector kernel.
  class FastOperator : public Operator
  {
  public:
    using KernelFactory =
      std::function<std::unique_ptr<BulkKernel>(std::vector<kernels::Task>)>;

    /// @p time_step is the width of the difference quotient for g_t.
    FastOperator(const Layout        &layout,
                 const Blocks        &blocks,
                 const KernelFactory &make_kernel,
                 const Expression    &inflow,
                 double               time_step);

    /// The same with a stencil on the regular elements, and any @p data in the
    /// loads.
    FastOperator(const Layout           &layout,
                 const Blocks           &blocks,
                 const kernels::Stencil &stencil,
                 const Expression       &data);

    ~FastOperator() override;

    Budget
    apply(const Stage &stage, Vector &input, Vector &result) const override;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace cutwind

#endif
