#ifndef CUTWIND_BASE_THREADS_H
#define CUTWIND_BASE_THREADS_H

#include <cstddef>
#include <functional>

namespace cutwind
{
  /// Calls @p work on consecutive ranges of @p grain indices that cover [0, n),
  /// on deal.II's threads. The ranges do not depend on the number of threads,
  /// and neither does the exception that comes out: it is that of the first
  /// range which throws.
  void
  for_each_range(
    std::size_t                                                    n,
    std::size_t                                                    grain,
    const std::function<void(std::size_t begin, std::size_t end)> &work);

  void
  for_each_index(std::size_t n, const std::function<void(std::size_t)> &work);
} // namespace cutwind

#endif
