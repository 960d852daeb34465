#include <cutwind/operator/chunks.h>

#include <algorithm>
#include <numeric>
#include <optional>

namespace cutwind::chunks
{
  namespace
  {
    /// Among cut cells a chunk ends sooner, once its blocks have this many
    /// numbers.
    constexpr std::size_t block_numbers_per_chunk = 4 * numbers_per_chunk;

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
        std::size_t       n_blocks    = 0;
        const auto        start_chunk = [&]() {
          Chunk &chunk = plan.chunks.emplace_back();
          chunk.begin = chunk.end = plan.tasks.size();
          chunk.budget.resize(blocks.budget.size());
          n_blocks = 0;
        };

        start_chunk();
        for (const std::uint32_t number : order)
          if (reads_ghosts[number] == with_ghosts)
            {
              if (plan.tasks.size() - plan.chunks.back().begin ==
                    numbers_per_chunk / (n * lanes) ||
                  n_blocks * n * n >= block_numbers_per_chunk)
                start_chunk();
              n_blocks += n_products[number];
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

        const auto n_in_row =
          static_cast<std::uint32_t>(chunk.products.size() - first);
        const auto n_cells = static_cast<std::uint32_t>(row.elements.size());
        if (n_in_row > 0 || !row.adds_to_kernel)
          chunk.rows.push_back({extra_slot(slot), n_cells, n_in_row - n_cells});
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
  } // namespace

  Plan
  make_plan(const Layout              &layout,
            const Blocks              &blocks,
            const std::vector<double> &steady_loads)
  {
    return std::move(Planner(layout, blocks, steady_loads).plan);
  }
} // namespace cutwind::chunks
