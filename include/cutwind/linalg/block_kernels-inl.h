// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/linalg/block_kernels.h>

#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace cutwind::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  /// The rows from @p first on that fit into @p n_parts registers of at most @p
  /// width numbers.
  template <std::size_t width, std::size_t n_parts, std::size_t n_components>
  HWY_INLINE std::size_t
             add_rows(const BlockRange &range,
                      const std::size_t first,
                      const double     *input,
                      double           *sum)
  {
    using Tag                   = hn::CappedTag<double, width>;
    constexpr std::size_t lanes = hn::MaxLanes(Tag());

    std::array<hn::Vec<Tag>, n_parts * n_components> sums;
#pragma GCC unroll 6
    for (std::size_t s = 0; s < sums.size(); ++s)
      sums[s] = hn::Zero(Tag());
    const double *column = range.blocks + first;
    for (std::size_t b = 0; b < range.n_blocks; ++b)
      {
        const double *factors =
          input + range.columns[b] * n_components * range.n;
        for (std::size_t j = 0; j < range.n; ++j, column += range.m)
#pragma GCC unroll 6
          for (std::size_t s = 0; s < sums.size(); ++s)
            sums[s] =
              hn::MulAdd(hn::LoadU(Tag(), column + s % n_parts * lanes),
                         hn::Set(Tag(), factors[s / n_parts * range.n + j]),
                         sums[s]);
      }

    std::array<double, n_parts * n_components * lanes> entries;
#pragma GCC unroll 6
    for (std::size_t s = 0; s < sums.size(); ++s)
      hn::StoreU(sums[s], Tag(), &entries[s * lanes]);
    const std::size_t n_rows = std::min(n_parts * lanes, range.m - first);
    for (std::size_t c = 0; c < n_components; ++c)
      for (std::size_t i = 0; i < n_rows; ++i)
        sum[c * range.m + first + i] += entries[c * n_parts * lanes + i];
    return n_rows;
  }

  template <std::size_t n_components>
  HWY_INLINE void
  add_all_rows(const BlockRange &range, const double *input, double *sum)
  {
    for (std::size_t first = 0; first < range.m;)
      first += range.m - first > 4 ?
                 add_rows<8, 2, n_components>(range, first, input, sum) :
                 add_rows<4, 1, n_components>(range, first, input, sum);
  }

  inline void
  add_block_products_vectorized(const BlockRange  &range,
                                const unsigned int n_components,
                                const double      *input,
                                double            *sum)
  {
    if (n_components == 1)
      add_all_rows<1>(range, input, sum);
    else if (n_components == 2)
      add_all_rows<2>(range, input, sum);
    else
      add_all_rows<3>(range, input, sum);
  }
} // namespace cutwind::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
