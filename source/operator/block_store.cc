#include <cutwind/base/huge_pages.h>

#include <cutwind/operator/block_store.h>
#include <cutwind/operator/kernels/dense_rows.h>

#include <algorithm>

namespace cutwind
{
  const double *
  BlockStore::keep(const double *block, const std::size_t size)
  {
    // Slabs grow from 64 kB to 64 MB, and each ends in the kernels' padding.
    if (slabs.empty() || slabs.back().size() + size > slabs.back().capacity())
      {
        const std::size_t capacity =
          std::size_t{8192} << std::min<std::size_t>(2 * slabs.size(), 10);
        slabs.emplace_back().reserve(capacity);
        prefer_huge_pages(slabs.back().data(), capacity * sizeof(double));
        slabs.back().resize(kernels::block_padding);
      }

    AlignedNumbers &slab = slabs.back();
    slab.resize(slab.size() + size);
    double *const place = &slab[slab.size() - kernels::block_padding - size];
    std::copy_n(block, size, place);
    return place;
  }
} // namespace cutwind
