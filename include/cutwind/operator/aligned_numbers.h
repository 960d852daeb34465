#ifndef CUTWIND_OPERATOR_ALIGNED_NUMBERS_H
#define CUTWIND_OPERATOR_ALIGNED_NUMBERS_H

#include <boost/align/aligned_allocator.hpp>

#include <vector>

namespace cutwind
{
  /// Numbers that start a cache line, so that the kernels' registers do not
  /// straddle two.
  using AlignedNumbers =
    std::vector<double, boost::alignment::aligned_allocator<double, 64>>;
} // namespace cutwind

#endif
