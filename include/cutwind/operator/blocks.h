#ifndef CUTWIND_OPERATOR_BLOCKS_H
#define CUTWIND_OPERATOR_BLOCKS_H

#include <cutwind/space/copy_data.h>

#include <cstddef>
#include <map>
#include <vector>

namespace cutwind
{
  /// A linear function of the elements' coefficients and of the loads, with m
  /// results. Each block is m x n_modes, stored column by column.
  struct BlockRow
  {
    std::map<ElementId, std::vector<double>>   elements;
    std::map<std::size_t, std::vector<double>> loads;

    /// Whether it holds only the loads of a regular element, and the vector
    /// kernel does the rest.
    bool adds_to_kernel = false;
  };

  /// The operator of one rank as dense blocks.
  struct Blocks
  {
    /// du/dt of owned elements, with the inverse mass matrix applied.
    std::map<ElementId, BlockRow> rows;

    /// This rank's share of each entry of the Budget in unit time, with m = 1.
    std::vector<BlockRow> budget;

    /// The rows refer to these by their place. Some may be unused.
    std::vector<Load> loads;

    /// Adds the terms of another operator that read the elements, but not its
    /// loads.
    void
    add_linear_part(const Blocks &other)
    {
      for (const auto &[element, row] : other.rows)
        for (const auto &[column, block] : row.elements)
          {
            std::vector<double> &sum = rows[element].elements[column];
            sum.resize(block.size());
            for (std::size_t i = 0; i < block.size(); ++i)
              sum[i] += block[i];
          }
    }

    /// The elements whose coefficients the blocks read, in any order.
    std::vector<ElementId>
    columns() const
    {
      std::vector<ElementId> result;
      const auto             add = [&result](const BlockRow &row) {
        for (const auto &entry : row.elements)
          result.push_back(entry.first);
      };
      for (const auto &entry : rows)
        add(entry.second);
      for (const BlockRow &row : budget)
        add(row);
      return result;
    }
  };
} // namespace cutwind

#endif
