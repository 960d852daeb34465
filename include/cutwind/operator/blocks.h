#ifndef CUTWIND_OPERATOR_BLOCKS_H
#define CUTWIND_OPERATOR_BLOCKS_H

#include <cutwind/base/types.h>

#include <cstddef>
#include <map>
#include <vector>

namespace cutwind
{
  /// One number for each mode, taken from the inflow data g at some points:
  /// load_i = sum_q weights[q * n_modes + i] g(x_q, t).
  struct Load
  {
    /// `dimension` coordinates for each point.
    std::vector<double> points;
    std::vector<double> weights;

    /// Take the time derivative of g instead.
    bool is_rate = false;
  };

  /// A linear function of the cells' coefficients and of the loads, with m
  /// results. Each block is m x n_modes, stored column by column.
  struct BlockRow
  {
    std::map<CellId, std::vector<double>>      cells;
    std::map<std::size_t, std::vector<double>> loads;
  };

  /// The operator of one rank as dense blocks.
  struct Blocks
  {
    /// du/dt of owned cells, with the inverse mass matrix applied.
    std::map<CellId, BlockRow> rows;

    /// The loads' share of du/dt for the regular cells that have no entry in
    /// `rows`. The vector kernel does the rest of their work.
    struct Source
    {
      CellId      cell;
      std::size_t load;
      double      factor;
    };
    std::vector<Source> sources;

    /// The mass that enters and leaves through this rank's boundary faces in
    /// unit time, with m = 1.
    BlockRow inflow;
    BlockRow outflow;

    /// Some may be unused.
    std::vector<Load> loads;
  };
} // namespace cutwind

#endif
