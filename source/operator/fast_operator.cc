#include <cutwind/base/threads.h>

#include <cutwind/operator/chunks.h>
#include <cutwind/operator/fast_operator.h>
#include <cutwind/operator/kernels/denormals.h>
#include <cutwind/operator/load_evaluator.h>

#include <algorithm>
#include <optional>

namespace cutwind
{
  namespace
  {
    /// A stage that moves more would evict its result before the next one reads
    /// it.
    constexpr std::size_t cache_bytes = 100'000'000;
  } // namespace

  struct FastOperator::Implementation
  {
    Implementation(const Layout     &layout,
                   const Blocks     &blocks,
                   const Expression &data,
                   const double      time_step)
      : layout(layout)
      , stores{{blocks.blocks_of_elements, blocks.blocks_of_loads}}
      , load_evaluator(std::in_place,
                       blocks.loads,
                       layout.dimension,
                       layout.n_modes,
                       data,
                       time_step)
      , loads(blocks.loads.size() * layout.n_modes)
    {
      if (!blocks.loads.empty() && data.depends_on_time())
        plan = chunks::make_plan(layout, blocks, {});
      else
        {
          load_evaluator->evaluate(0., loads.data());
          load_evaluator.reset();
          plan  = chunks::make_plan(layout, blocks, loads);
          loads = std::move(plan.summed_loads);
          stores[1].reset();
        }
      budgets.resize(plan.chunks.size(),
                     std::valarray<double>(blocks.budget.size()));
    }

    void
    run_chunks(const std::size_t      begin,
               const std::size_t      end,
               const kernels::Update &update)
    {
      for_each_index(end - begin, [&](const std::size_t i) {
        run(plan.chunks[begin + i], update, budgets[begin + i]);
      });
    }

    void
    run(const chunks::Chunk   &chunk,
        kernels::Update        update,
        std::valarray<double> &budget) const
    {
      const kernels::FlushDenormals flush;
      const std::size_t             n = layout.n_modes;

      thread_local AlignedNumbers extra_rates(chunks::numbers_per_chunk);
      std::fill_n(extra_rates.data(), chunk.n_extra_packs * n * lanes, 0.);
      kernels::multiply_rows({layout.n_modes,
                              chunk.rows.size(),
                              chunk.rows.data(),
                              chunk.products.size(),
                              chunk.products.data()},
                             update.input,
                             loads.data(),
                             extra_rates.data());

      update.extra_rates = extra_rates.data();
      if (kernel)
        kernel->apply(chunk.begin, chunk.end, update);
      else
        kernels::apply_stencil(
          stencil,
          {plan.tasks.data(), plan.tasks.size(), chunk.begin, chunk.end},
          update);

      for (std::size_t entry = 0; entry < budget.size(); ++entry)
        budget[entry] = chunk.budget[entry].of_elements(update.input) +
                        chunk.budget[entry].of_loads(loads.data()) +
                        chunk.budget[entry].of_steady_loads;
    }

    const Layout &layout;
    chunks::Plan  plan;

    /// They own the blocks that the plan points to.
    std::array<std::shared_ptr<const BlockStore>, 2> stores;

    /// The regular elements go to the kernel, which takes over the
    /// plan's tasks, or else to the stencil.
    std::unique_ptr<const BulkKernel> kernel;
    kernels::Stencil                  stencil;

    /// There is none if the loads are steady.
    std::optional<const LoadEvaluator> load_evaluator;

    /// The loads' values in the present stage, and each chunk's budget.
    std::vector<double>                loads;
    std::vector<std::valarray<double>> budgets;
  };



  FastOperator::FastOperator(const Layout        &layout,
                             const Blocks        &blocks,
                             const KernelFactory &make_kernel,
                             const Expression    &inflow,
                             const double         time_step)
    : implementation(
        std::make_unique<Implementation>(layout, blocks, inflow, time_step))
  {
    implementation->kernel = make_kernel(std::move(implementation->plan.tasks));
  }

  FastOperator::FastOperator(const Layout           &layout,
                             const Blocks           &blocks,
                             const kernels::Stencil &stencil,
                             const Expression       &data)
    : implementation(std::make_unique<Implementation>(layout, blocks, data, 0.))
  {
    AssertDimension(stencil.terms.size(), layout.n_modes);
    implementation->stencil = stencil;
  }

  FastOperator::~FastOperator() = default;

  Budget
  FastOperator::apply(const Stage &stage, Vector &input, Vector &result) const
  {
    Assert(&input != &result, dealii::ExcMessage("A stage needs two vectors."));
    AssertDimension(input.size(), result.size());
    kernels::Update update{input.data(),
                           result.data(),
                           nullptr,
                           stage.step,
                           stage.input_weight,
                           stage.n_addends};
    for (unsigned int a = 0; a < stage.n_addends; ++a)
      {
        update.weights[a] = stage.addends[a].weight;
        update.addends[a] = stage.addends[a].vector->data();
      }

    Implementation &self = *implementation;
    update.may_bypass_cache =
      self.kernel &&
      3 * input.size() * sizeof(double) + self.kernel->stored_bytes() >
        cache_bytes &&
      std::count(update.addends.begin(), update.addends.end(), update.result) ==
        0;

    self.layout.start_ghost_update(input);
    if (self.load_evaluator)
      self.load_evaluator->evaluate(stage, self.loads.data());
    self.run_chunks(0, self.plan.first_chunk_with_ghosts, update);
    self.layout.finish_ghost_update(input);
    self.run_chunks(self.plan.first_chunk_with_ghosts,
                    self.plan.chunks.size(),
                    update);

    Budget total;
    total.entries.resize(self.budgets[0].size());
    for (const std::valarray<double> &part : self.budgets)
      total.entries += part;
    return total;
  }
} // namespace cutwind
