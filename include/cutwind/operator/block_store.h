#ifndef CUTWIND_OPERATOR_BLOCK_STORE_H
#define CUTWIND_OPERATOR_BLOCK_STORE_H

#include <cutwind/operator/aligned_numbers.h>

#include <cstddef>
#include <vector>

namespace cutwind
{
  /// Keeps dense blocks one after the other, where the kernels can stream
  /// through them. A block never moves.
  class BlockStore
  {
  public:
    /// Returns the place of the copy.
    const double *
    keep(const double *block, std::size_t size);

  private:
    std::vector<AlignedNumbers> slabs;
  };
} // namespace cutwind

#endif
