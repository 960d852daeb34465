#include <cutwind/base/threads.h>

#include <cutwind/operator/bulk_operator.h>
#include <cutwind/operator/fast_operator.h>
#include <cutwind/operator/kernels/denormals.h>
#include <cutwind/operator/kernels/dense_rows.h>
#include <cutwind/operator/load_evaluator.h>

#include <algorithm>
#include <numeric>
#include <optional>

namespace cutwind
{
  namespace internal
  {
    /// A chunk writes about this many numbers: 128 kB, or some microseconds.
    constexpr std::size_t numbers_per_chunk = 16384;

    /// Among cut cells it ends sooner, once its blocks have this many numbers.
    constexpr std::size_t block_numbers_per_chunk = 4 * numbers_per_chunk;

    /// A stage that moves more would evict its result before the next one reads
    /// it.
    constexpr std::size_t cache_bytes = 100'000'000;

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

    /// The owned packs. In 3D they go up columns of 64 x 8 cells, so that the
    /// layer below is still in the second-level cache.
    std::vector<std::uint32_t>
    packs_by_tiles(const Layout &layout)
    {
      std::vector<std::uint32_t> order(layout.end_owned - 1);
      std::iota(order.begin(), order.end(), 1);
      const auto tile = [&](const std::uint32_t pack) {
        const auto &cell = layout.packs[pack].first_cell;
        return std::pair(cell[1] / 8, cell[0] / 64);
      };
      if (layout.dimension == 3)
        std::stable_sort(order.begin(),
                         order.end(),
                         [&](const std::uint32_t a, const std::uint32_t b) {
                           return tile(a) < tile(b);
                         });
      return order;
    }

    class Planner
    {
    public:
      /// @p steady_loads has the values of all loads, or none if they change.
      Planner(const Layout              &layout,
              const Blocks              &blocks,
              const std::vector<double> &steady_loads)
        : layout(layout)
        , blocks(blocks)
        , steady_loads(steady_loads)
        , identity(
            plan.identity.keep(Matrix::identity(layout.n_modes).begin(),
                               std::size_t{layout.n_modes} * layout.n_modes))
        , places(layout.end_owned)
        , n_products(layout.end_owned)
      {
        for (const BlockRow &row : blocks.rows)
          n_products[layout.slot(row.element) / lanes] +=
            row.elements.size() + row.loads.size();

        const std::vector<bool> reads_ghosts   = find_packs_that_read_ghosts();
        const std::vector<std::uint32_t> order = packs_by_tiles(layout);
        add_chunks(order, reads_ghosts, false);
        plan.first_chunk_with_ghosts = plan.chunks.size();
        add_chunks(order, reads_ghosts, true);

        for (const BlockRow &row : blocks.rows)
          add_row(row);
        for (Chunk &chunk : plan.chunks)
          chunk.products.shrink_to_fit();
        for (std::size_t entry = 0; entry < blocks.budget.size(); ++entry)
          add_budget_entry(entry);
      }

      Plan plan;

    private:
      std::vector<bool>
      find_packs_that_read_ghosts() const
      {
        std::vector<bool> result(layout.end_owned);
        for (std::uint32_t pack = 1; pack < layout.end_owned; ++pack)
          for (const std::uint32_t neighbor : layout.packs[pack].neighbors)
            if (neighbor >= layout.end_owned)
              result[pack] = true;
        if (layout.packs.size() > layout.end_owned + 1)
          for (const BlockRow &row : blocks.rows)
            for (const auto &entry : row.elements)
              if (!layout.is_owned(layout.slot(entry.column)))
                result[layout.slot(row.element) / lanes] = true;
        return result;
      }

      /// Adds at least one chunk, so the last one can take any boundary flux.
      void
      add_chunks(const std::vector<std::uint32_t> &order,
                 const std::vector<bool>          &reads_ghosts,
                 const bool                        with_ghosts)
      {
        const std::size_t n           = layout.n_modes;
        std::size_t       in_chunk    = 0;
        const auto        start_chunk = [&]() {
          Chunk &chunk = plan.chunks.emplace_back();
          chunk.begin = chunk.end = plan.tasks.size();
          chunk.budget.resize(blocks.budget.size());
          in_chunk = 0;
        };

        start_chunk();
        for (const std::uint32_t number : order)
          if (reads_ghosts[number] == with_ghosts)
            {
              if (plan.tasks.size() - plan.chunks.back().begin ==
                    numbers_per_chunk / (n * lanes) ||
                  in_chunk * n * n >= block_numbers_per_chunk)
                start_chunk();
              in_chunk += n_products[number];
              const Pack &pack = layout.packs[number];
              places[number]   = {plan.chunks.size() - 1,
                                  plan.chunks.back().end++};
              plan.tasks.push_back({number,
                                    pack.first_cell,
                                    pack.neighbors,
                                    kernels::Task::no_extra,
                                    pack.regular});
            }
      }

      void
      add_row(const BlockRow &row)
      {
        const Slot slot = layout.slot(row.element);
        if (!row.adds_to_kernel)
          plan.tasks[places[slot / lanes].task].kernel_lanes &=
            ~(1U << (slot % lanes));

        Chunk            &chunk = chunk_of(slot);
        const std::size_t first = chunk.products.size();
        for (const auto &[element, block] : row.elements)
          chunk.products.push_back({block, layout.slot(element)});
        if (steady_loads.empty())
          for (const auto &[load, block] : row.loads)
            chunk.products.push_back({block, static_cast<std::uint32_t>(load)});
        else if (const auto sum = sum_up(row.loads))
          chunk.products.push_back({identity, *sum});

        const auto n_products =
          static_cast<std::uint32_t>(chunk.products.size() - first);
        const auto n_cells = static_cast<std::uint32_t>(row.elements.size());
        if (n_products > 0 || !row.adds_to_kernel)
          chunk.rows.push_back(
            {extra_slot(slot), n_cells, n_products - n_cells});
      }

      /// Returns the sum's place among the summed loads, unless it is zero.
      std::optional<std::uint32_t>
      sum_up(const std::vector<BlockRow::Entry> &loads)
      {
        const std::size_t n = layout.n_modes;
        Matrix            sum(1, n);
        for (const auto &[load, block] : loads)
          add_product(sum.begin(), 1., &steady_loads[load * n], block, 1, n, n);
        if (std::all_of(sum.begin(), sum.end(), [](const double value) {
              return value == 0.;
            }))
          return std::nullopt;
        plan.summed_loads.insert(plan.summed_loads.end(),
                                 sum.begin(),
                                 sum.end());
        return plan.summed_loads.size() / n - 1;
      }

      /// A cell's share goes to the chunk that has it in the cache anyway. The
      /// loads' shares are dealt out evenly.
      void
      add_budget_entry(const std::size_t entry)
      {
        const BudgetRow &row = blocks.budget[entry];
        for (const auto &[cell, block] : row.elements)
          {
            const Slot slot = layout.slot(cell);
            Chunk     &chunk =
              layout.is_owned(slot) ? chunk_of(slot) : plan.chunks.back();
            chunk.budget[entry].of_elements.add(layout.position(slot),
                                                lanes,
                                                block);
          }

        std::size_t count = 0;
        for (const auto &[load, block] : row.loads)
          {
            Chunk &chunk =
              plan
                .chunks[count++ * (plan.chunks.size() - 1) / row.loads.size()];
            BudgetTerm &term = chunk.budget[entry];
            if (steady_loads.empty())
              term.of_loads.add(load * layout.n_modes, 1, block);
            else
              term.of_steady_loads +=
                std::inner_product(block.begin(),
                                   block.end(),
                                   &steady_loads[load * layout.n_modes],
                                   0.);
          }
      }

      Chunk &
      chunk_of(const Slot slot)
      {
        return plan.chunks[places[slot / lanes].chunk];
      }

      /// The cell's place among its chunk's extra rates.
      Slot
      extra_slot(const Slot slot)
      {
        kernels::Task &task = plan.tasks[places[slot / lanes].task];
        if (task.extra == kernels::Task::no_extra)
          task.extra = chunk_of(slot).n_extra_packs++;
        return task.extra * lanes + slot % lanes;
      }

      struct Place
      {
        std::size_t chunk;
        std::size_t task;
      };

      const Layout              &layout;
      const Blocks              &blocks;
      const std::vector<double> &steady_loads;
      const double *const        identity;

      /// The chunk and the task of each owned pack.
      std::vector<Place> places;

      /// The blocks in the rows of each owned pack.
      std::vector<std::size_t> n_products;
    };
  } // namespace internal

  using namespace internal;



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
        plan = std::move(Planner(layout, blocks, {}).plan);
      else
        {
          load_evaluator->evaluate(0., loads.data());
          load_evaluator.reset();
          plan  = std::move(Planner(layout, blocks, loads).plan);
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
    run(const Chunk           &chunk,
        kernels::Update        update,
        std::valarray<double> &budget) const
    {
      const kernels::FlushDenormals flush;
      const std::size_t             n = layout.n_modes;

      thread_local AlignedNumbers extra_rates(numbers_per_chunk);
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
      if (advection)
        advection->apply(chunk.begin, chunk.end, update);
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
    Plan          plan;

    /// They own the blocks that the plan points to.
    std::array<std::shared_ptr<const BlockStore>, 2> stores;

    /// The regular elements go to the advection kernel, which takes over the
    /// plan's tasks, or else to the stencil.
    std::optional<BulkOperator> advection;
    kernels::Stencil            stencil;

    /// There is none if the loads are steady.
    std::optional<const LoadEvaluator> load_evaluator;

    /// The loads' values in the present stage, and each chunk's budget.
    std::vector<double>                loads;
    std::vector<std::valarray<double>> budgets;
  };



  FastOperator::FastOperator(const Layout       &layout,
                             const Blocks       &blocks,
                             const BulkVelocity &velocity,
                             const Expression   &inflow,
                             const double        time_step)
    : implementation(
        std::make_unique<Implementation>(layout, blocks, inflow, time_step))
  {
    implementation->advection.emplace(layout.dimension,
                                      layout.degree,
                                      layout.cell_size,
                                      velocity,
                                      std::move(implementation->plan.tasks));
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
      self.advection &&
      3 * input.size() * sizeof(double) + self.advection->velocity_bytes() >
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
