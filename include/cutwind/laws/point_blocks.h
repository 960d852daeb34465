#ifndef CUTWIND_LAWS_POINT_BLOCKS_H
#define CUTWIND_LAWS_POINT_BLOCKS_H

#include <algorithm>
#include <cutwind/base/pack.h>
#include <cutwind/laws/equation.h>
#include <cutwind/operator/aligned_numbers.h>
#include <mutex>
#include <set>

namespace cutwind
{
  static_assert(Equation::block_size == lanes);

  constexpr std::size_t
  count_blocks(const std::size_t n_points)
  {
    return (n_points + lanes - 1) / lanes;
  }

  /// Where a value of a point stands in an array [block][value][point].
  constexpr std::size_t
  in_blocks(const std::size_t point,
            const std::size_t value,
            const std::size_t n_values)
  {
    return (point / lanes * n_values + value) * lanes + point % lanes;
  }

  /// Keeps each table once, however often it is added. Threads may share it.
  class TableStore
  {
  public:
    const double *
    add(AlignedNumbers table)
    {
      const std::lock_guard<std::mutex> lock(mutex);
      return tables.insert(std::move(table)).first->data();
    }

  private:
    std::mutex               mutex;
    std::set<AlignedNumbers> tables;
  };

  /// This thread's scratch array of one @p number, with room for so many rows.
  template <unsigned int number>
  double *
  scratch_rows(const std::size_t n_rows)
  {
    thread_local AlignedNumbers rows;
    rows.resize(std::max(rows.size(), n_rows * lanes));
    return rows.data();
  }
} // namespace cutwind

#endif
