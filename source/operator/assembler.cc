#include <cutwind/base/results.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>

#include <cutwind/operator/assembler.h>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  namespace
  {
    template <typename Map>
    void
    erase_zero_blocks(Map &blocks)
    {
      for (auto entry = blocks.begin(); entry != blocks.end();)
        if (std::all_of(entry->second.begin(),
                        entry->second.end(),
                        [](const double value) { return value == 0.; }))
          entry = blocks.erase(entry);
        else
          ++entry;
    }

    void
    add_by_columns(const Matrix &block, std::vector<double> &sum)
    {
      sum.resize(block.m() * block.n());
      for (std::size_t j = 0; j < block.n(); ++j)
        for (std::size_t i = 0; i < block.m(); ++i)
          sum[j * block.m() + i] += block(i, j);
    }
  } // namespace

  template <int dim>
  Assembler<dim>::Assembler(const Space<dim> &space, const Levels<dim> *levels)
    : space(space)
    , levels(levels)
    , patch_rows(levels != nullptr ? levels->patches.size() : 0)
  {
    blocks.budget.resize(
      Budget(space.geometry.boundary.parts.size()).entries.size());
  }

  template <int dim>
  std::vector<double> &
  Assembler<dim>::block_in(Row &row, const Operand column) const
  {
    for (auto &[known, block] : row)
      if (known == column)
        return block;
    return row
      .emplace_back(column, std::vector<double>(space.n_modes * space.n_modes))
      .second;
  }

  template <int dim>
  void
  Assembler<dim>::add(const CopyData &copy)
  {
    for (const CopyData::Block &block : copy.blocks)
      {
        AssertDimension(block.matrix.n(), space.n_modes);
        Operand column = block.column;
        if (column.kind == Operand::Kind::load)
          column.number += blocks.loads.size();

        if (block.row.kind == Operand::Kind::budget)
          {
            std::vector<double> entries;
            add_by_columns(block.matrix, entries);
            expand(column, 1., entries, blocks.budget[block.row.number]);
          }
        else if (block.row.kind == Operand::Kind::patch)
          add_by_columns(block.matrix,
                         block_in(patch_rows.at(block.row.number), column));
        else if (space.geometry.is_owned(block.row.number))
          add_by_columns(block.matrix,
                         block_in(element_rows[block.row.number], column));
      }
    blocks.loads.insert(blocks.loads.end(),
                        copy.loads.begin(),
                        copy.loads.end());
  }

  template <int dim>
  std::vector<ElementId>
  Assembler<dim>::tested_elements() const
  {
    std::vector<ElementId> elements;
    for (const auto &entry : element_rows)
      elements.push_back(entry.first);
    std::sort(elements.begin(), elements.end());
    return elements;
  }

  template <int dim>
  void
  Assembler<dim>::expand(const Operand              column,
                         const double               factor,
                         const std::vector<double> &block,
                         BlockRow                  &row) const
  {
    if (column.kind != Operand::Kind::patch)
      {
        std::vector<double> &sum = column.kind == Operand::Kind::load ?
                                     row.loads[column.number] :
                                     row.elements[column.number];
        sum.resize(block.size());
        for (std::size_t i = 0; i < block.size(); ++i)
          sum[i] += factor * block[i];
        return;
      }

    const std::size_t n = space.n_modes;
    const std::size_t m = block.size() / n;
    for (const auto &donor : levels->patches[column.number].members)
      if (donor.share > 0.)
        {
          std::vector<double> &sum = row.elements[donor.element];
          sum.resize(block.size());
          for (std::size_t j = 0; j < n; ++j)
            for (std::size_t k = 0; k < n; ++k)
              if (const double fit =
                    factor * donor.share * donor.in_basis(j, k);
                  fit != 0.)
                for (std::size_t i = 0; i < m; ++i)
                  sum[j * m + i] += fit * block[k * m + i];
        }
  }

  template <int dim>
  void
  Assembler<dim>::finish_row(const ElementId element, BlockRow &result)
  {
    const auto own = element_rows.find(element);
    Row        row = own != element_rows.end() ? std::move(own->second) : Row();

    // As a donor, the element takes its share of what tests a patch.
    const std::size_t n = space.n_modes;
    for (const auto &life : levels != nullptr ? levels->lives(element) :
                                                typename Levels<dim>::Lives())
      if (life.member != nullptr && life.member->share > 0.)
        for (const auto &[column, block] : patch_rows[life.polynomial.number])
          {
            std::vector<double> &sum = block_in(row, column);
            for (std::size_t j = 0; j < n; ++j)
              for (std::size_t i = 0; i < n; ++i)
                sum[j * n + i] +=
                  life.member->share *
                  std::inner_product(&block[j * n],
                                     &block[j * n] + n,
                                     &life.member->in_basis(i, 0),
                                     0.);
          }

    const double factor = -1. / space.geometry.volume(element);
    for (const auto &[column, block] : row)
      if (!result.adds_to_kernel || column.kind == Operand::Kind::load)
        expand(column, factor, block, result);
    erase_zero_blocks(result.elements);
    erase_zero_blocks(result.loads);
  }

  template <int dim>
  Blocks
  Assembler<dim>::finish(const std::vector<ElementId> &dense_rows) &&
  {
    for (const ElementId element : dense_rows)
      if (space.geometry.is_owned(element))
        blocks.rows[element];
    for (const auto &[element, row] : element_rows)
      if (!contains(dense_rows, element) &&
          std::any_of(row.begin(), row.end(), [](const auto &entry) {
            return entry.first.kind == Operand::Kind::load;
          }))
        blocks.rows[element].adds_to_kernel = true;

    std::vector<std::pair<ElementId, BlockRow *>> rows;
    for (auto &[element, row] : blocks.rows)
      rows.emplace_back(element, &row);
    for_each_range(rows.size(),
                   64,
                   [&](const std::size_t begin, const std::size_t end) {
                     for (std::size_t r = begin; r < end; ++r)
                       finish_row(rows[r].first, *rows[r].second);
                   });
    return std::move(blocks);
  }

  template class Assembler<1>;
  template class Assembler<2>;
  template class Assembler<3>;
} // namespace cutwind
