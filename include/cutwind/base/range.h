#ifndef CUTWIND_BASE_RANGE_H
#define CUTWIND_BASE_RANGE_H

#include <cutwind/base/results.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <limits>

namespace cutwind
{
  /// The range of no values, from which hull() can start.
  constexpr Range no_range = {std::numeric_limits<double>::infinity(),
                              -std::numeric_limits<double>::infinity()};

  inline Range
  hull(const Range &a, const Range &b)
  {
    return {std::min(a.min, b.min), std::max(a.max, b.max)};
  }

  inline Range
  hull(Range range, const std::vector<double> &values)
  {
    for (const double value : values)
      range = hull(range, Range{value, value});
    return range;
  }

  inline double
  magnitude(const Range &range)
  {
    return std::max(std::abs(range.min), std::abs(range.max));
  }

  /// Collective.
  inline Range
  hull_over_ranks(const Range &range, MPI_Comm communicator)
  {
    return {dealii::Utilities::MPI::min(range.min, communicator),
            dealii::Utilities::MPI::max(range.max, communicator)};
  }
} // namespace cutwind

#endif
