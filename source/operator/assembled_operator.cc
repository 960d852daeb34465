#include <cutwind/operator/assembled_operator.h>

#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include <numeric>

namespace cutwind
{
  namespace
  {
    using DoF = dealii::types::global_dof_index;

    /// result[i * lanes] += (block values)_i
    void
    add_product(const std::vector<double> &block,
                const std::size_t          n,
                const double              *values,
                const std::size_t          value_stride,
                double                    *result)
    {
      const std::size_t m = block.size() / n;
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < m; ++i)
          result[i * lanes] += block[j * m + i] * values[j * value_stride];
    }
  } // namespace

  AssembledOperator::AssembledOperator(const Layout     &layout,
                                       DoFNumbering      dof_numbering,
                                       Blocks            all_blocks,
                                       const Expression &inflow,
                                       const double      time_step)
    : layout(layout)
    , numbering(std::move(dof_numbering))
    , owned_slots(layout.owned_slots())
    , owned_dofs(numbering.n_dofs)
    , blocks(std::move(all_blocks))
    , load_evaluator(blocks.loads,
                     layout.dimension,
                     layout.n_modes,
                     inflow,
                     time_step)
  {
    owned_dofs.add_range(numbering.first_owned,
                         numbering.first_owned + numbering.n_owned);
    owned_dofs.compress();
    fill_matrix();
  }

  void
  AssembledOperator::fill_matrix()
  {
    const unsigned int n          = layout.n_modes;
    const auto         columns_of = [&](const BlockRow &row) {
      std::vector<DoF> columns;
      for (const auto &entry : row.elements)
        for (unsigned int j = 0; j < n; ++j)
          columns.push_back(numbering.first_dof[layout.slot(entry.first)] + j);
      return columns;
    };

    for (auto &[cell, row] : blocks.rows)
      row.elements[cell].resize(std::size_t{n} * n);

    // deal.II asserts if a rank without rows expects entries in them.
    const unsigned int row_length =
      owned_slots.empty() ? 0 : (layout.dimension + 1) * n;
    dealii::TrilinosWrappers::SparsityPattern pattern(owned_dofs,
                                                      layout.communicator,
                                                      row_length);
    for (const auto &[cell, row] : blocks.rows)
      {
        std::vector<DoF> columns = columns_of(row);
        for (unsigned int i = 0; i < n; ++i)
          pattern.add_entries(numbering.first_dof[layout.slot(cell)] + i,
                              columns.begin(),
                              columns.end());
      }
    pattern.compress();
    matrix.reinit(pattern);

    for (auto &[cell, row] : blocks.rows)
      {
        const std::vector<DoF> columns = columns_of(row);
        for (unsigned int i = 0; i < n; ++i)
          {
            std::vector<double> values;
            for (const auto &entry : row.elements)
              for (unsigned int j = 0; j < n; ++j)
                values.push_back(entry.second[j * n + i]);
            matrix.set(numbering.first_dof[layout.slot(cell)] + i,
                       columns,
                       values);
          }
        row.elements.clear();
      }
    matrix.compress(dealii::VectorOperation::insert);
  }

  AssembledOperator::GlobalVector
  AssembledOperator::make_global_vector() const
  {
    return GlobalVector(owned_dofs, layout.communicator);
  }

  void
  AssembledOperator::copy(const Vector &from, GlobalVector &to) const
  {
    for (const Slot slot : owned_slots)
      for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
        to.begin()[numbering.first_dof[slot] - numbering.first_owned + mode] =
          from[layout.position(slot, mode)];
  }

  void
  AssembledOperator::copy(const GlobalVector &from, Vector &to) const
  {
    for (const Slot slot : owned_slots)
      for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
        to[layout.position(slot, mode)] =
          from
            .begin()[numbering.first_dof[slot] - numbering.first_owned + mode];
  }

  Budget
  AssembledOperator::apply(const Stage &stage,
                           Vector      &input,
                           Vector      &result) const
  {
    const std::size_t n = layout.n_modes;
    layout.update_ghosts(input);
    std::vector<double> loads(blocks.loads.size() * n);
    load_evaluator.evaluate(stage, loads.data());

    const auto add_row = [&](const BlockRow &row, double *sum) {
      for (const auto &[cell, block] : row.elements)
        add_product(
          block, n, &input[layout.position(layout.slot(cell))], lanes, sum);
      for (const auto &[load, block] : row.loads)
        add_product(block, n, &loads[load * n], 1, sum);
    };

    GlobalVector global_source = make_global_vector();
    GlobalVector global_rate   = make_global_vector();
    copy(input, global_source);
    matrix.vmult(global_rate, global_source);

    Vector rate = layout.make_vector();
    copy(global_rate, rate);
    for (const auto &[cell, row] : blocks.rows)
      if (!row.loads.empty())
        add_row(row, &rate[layout.position(layout.slot(cell))]);

    Budget budget;
    budget.entries.resize(blocks.budget.size());
    for (std::size_t entry = 0; entry < blocks.budget.size(); ++entry)
      add_row(blocks.budget[entry], &budget.entries[entry]);

    for (std::size_t i = layout.position(lanes);
         i < layout.position(layout.end_owned * lanes);
         ++i)
      {
        double sum = stage.input_weight * input[i] + stage.step * rate[i];
        for (unsigned int a = 0; a < stage.n_addends; ++a)
          sum += stage.addends[a].weight * (*stage.addends[a].vector)[i];
        result[i] = sum;
      }
    return budget;
  }
} // namespace cutwind
