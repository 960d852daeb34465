#ifndef CUTWIND_OPERATOR_BLOCKS_H
#define CUTWIND_OPERATOR_BLOCKS_H

#include <cutwind/base/sorted.h>

#include <cutwind/operator/block_store.h>

#include <cutwind/space/copy_data.h>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace cutwind
{
  /// du/dt of one element, as square blocks times the coefficients of elements
  /// and the values of loads.
  struct BlockRow
  {
    struct Entry
    {
      /// The element or the load.
      std::uint64_t column;

      /// It is stored column by column.
      const double *block;
    };

    ElementId          element = 0;
    std::vector<Entry> elements;
    std::vector<Entry> loads;

    /// Whether it holds only the loads of a regular element, and the vector
    /// kernel does the rest.
    bool adds_to_kernel = false;
  };

  /// An entry of the Budget in unit time, as weights for the coefficients of
  /// elements and the values of loads.
  struct BudgetRow
  {
    std::map<ElementId, std::vector<double>>   elements;
    std::map<std::size_t, std::vector<double>> loads;
  };

  /// The operator of one rank as dense blocks.
  struct Blocks
  {
    /// Those of owned elements in rising order, with the inverse mass matrix
    /// applied.
    std::vector<BlockRow> rows;

    /// This rank's share of each entry.
    std::vector<BudgetRow> budget;

    /// The rows refer to these by their place. Some may be unused.
    std::vector<Load> loads;

    /// They own the rows' blocks, and an operator may share them.
    std::shared_ptr<const BlockStore> blocks_of_elements;
    std::shared_ptr<const BlockStore> blocks_of_loads;

    /// The elements whose coefficients the blocks read and that have no row, in
    /// any order. All of other ranks are among them.
    std::vector<ElementId>
    outer_columns() const
    {
      std::vector<ElementId> own(rows.size());
      std::transform(rows.begin(),
                     rows.end(),
                     own.begin(),
                     std::mem_fn(&BlockRow::element));
      std::vector<ElementId> result;
      const auto             add = [&](const ElementId element) {
        if (!contains(own, element))
          result.push_back(element);
      };
      for (const BlockRow &row : rows)
        for (const BlockRow::Entry &entry : row.elements)
          add(entry.column);
      for (const BudgetRow &row : budget)
        for (const auto &entry : row.elements)
          add(entry.first);
      return result;
    }
  };
} // namespace cutwind

#endif
