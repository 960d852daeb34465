#include <cutwind/base/huge_pages.h>

#include <sys/mman.h>

#include <memory>

namespace cutwind
{
  void
  prefer_huge_pages([[maybe_unused]] void       *start,
                    [[maybe_unused]] std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    // It is only advice, so a refusal does no harm.
    constexpr std::size_t page = std::size_t{2} << 20U;
    if (std::align(page, page, start, bytes) != nullptr)
      madvise(start, bytes - bytes % page, MADV_HUGEPAGE);
#endif
  }
} // namespace cutwind
