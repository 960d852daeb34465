#ifndef CUTWIND_OPERATOR_CHUNKS_H
#define CUTWIND_OPERATOR_CHUNKS_H

#include <cutwind/space/layout.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/kernels/dense_rows.h>
#include <cutwind/operator/kernels/task.h>

#include <vector>

/// The order in which the FastOperator works through a stage.
namespace cutwind::chunks
{
  /// A chunk writes about this many numbers: 128 kB, or some microseconds.
  constexpr std::size_t numbers_per_chunk = 16384;

  /// sum_i weights_i values[positions_i]
  struct Functional
  {
    void
    add(const std::size_t          first,
        const std::size_t          stride,
        const std::vector<double> &block)
    {
      for (std::size_t i = 0; i < block.size(); ++i)
        if (block[i] != 0.)
          terms.emplace_back(first + i * stride, block[i]);
    }

    double
    operator()(const double *values) const
    {
      double sum = 0.;
      for (const auto &[position, weight] : terms)
        sum += weight * values[position];
      return sum;
    }

    std::vector<std::pair<std::size_t, double>> terms;
  };

  /// A share of one entry of the budget.
  struct BudgetTerm
  {
    Functional of_elements;
    Functional of_loads;
    double     of_steady_loads = 0.;
  };

  /// The unit of work of a thread. Its dense rows go to a small
  /// buffer of extra rates, and from there into the kernel's update.
  struct Chunk
  {
    std::size_t   begin         = 0;
    std::size_t   end           = 0;
    std::uint32_t n_extra_packs = 0;

    std::vector<kernels::DenseRow>     rows;
    std::vector<kernels::BlockProduct> products;
    std::vector<BudgetTerm>            budget;
  };

  /// One rank's operator, sorted into chunks that do not depend on the number
  /// of threads.
  struct Plan
  {
    std::vector<kernels::Task> tasks;
    std::vector<Chunk>         chunks;

    /// The chunks before this one read no ghost.
    std::size_t first_chunk_with_ghosts = 0;

    /// If the data is steady, all loads of a row are summed up to one, which
    /// enters by the identity.
    std::vector<double> summed_loads;
    BlockStore          identity;
  };

  /// @p steady_loads has the values of all loads, or none if they change. The
  /// plan points into the stores of @p blocks.
  Plan
  make_plan(const Layout              &layout,
            const Blocks              &blocks,
            const std::vector<double> &steady_loads);
} // namespace cutwind::chunks

#endif
