// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/laws/kernels/products.h>
#include <cutwind/operator/kernels/lanes-inl.h>

#include <algorithm>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace cutwind::kernels::HWY_NAMESPACE
{
  /// A tile of sums stays in registers: 32 with AVX-512, and otherwise 16.
  constexpr std::size_t tile_height = width == 8 ? 4 : 2;
  constexpr std::size_t tile_width  = 5;

  /// Covers m x n entries by tiles, and calls Tile<height, width>::run(i, j,
  /// arguments...) for each.
  template <template <std::size_t, std::size_t> class Tile,
            std::size_t height  = tile_height,
            std::size_t columns = tile_width,
            typename... Arguments>
  HWY_INLINE void
  for_each_tile(const std::size_t first_i,
                const std::size_t m,
                const std::size_t first_j,
                const std::size_t n,
                const Arguments &...arguments)
  {
    const std::size_t end_i = m - (m - first_i) % height;
    const std::size_t end_j = n - (n - first_j) % columns;
    for (std::size_t j = first_j; j < end_j; j += columns)
      for (std::size_t i = first_i; i < end_i; i += height)
        Tile<height, columns>::run(i, j, arguments...);

    if constexpr (height > 1)
      if (end_i < m && end_j > first_j)
        for_each_tile<Tile, height - 1, columns>(
          end_i, m, first_j, end_j, arguments...);
    if constexpr (columns > 1 && height == tile_height)
      if (end_j < n)
        for_each_tile<Tile, height, columns - 1>(
          first_i, m, end_j, n, arguments...);
  }

  template <std::size_t height, std::size_t columns>
  struct ProductTile
  {
    static HWY_INLINE void
    run(const std::size_t         i,
        const std::size_t         j,
        const double             *matrix,
        const std::size_t         l,
        const Rows<const double> &rows,
        const Rows<double>       &result)
    {
      for (unsigned int lane = 0; lane < lanes; lane += width)
        {
          Vecs<height * columns> sums;
          CUTWIND_UNROLL
          for (std::size_t s = 0; s < sums.size(); ++s)
            sums[s] = all(0.);

          const double *in = rows.first + j * rows.inner * lanes + lane;
          for (std::size_t k = 0; k < l; ++k, in += rows.outer * lanes)
            {
              Vecs<columns> values;
              CUTWIND_UNROLL
              for (std::size_t c = 0; c < columns; ++c)
                values[c] = load(in + c * rows.inner * lanes);
              CUTWIND_UNROLL
              for (std::size_t s = 0; s < sums.size(); ++s)
                sums[s] = hn::MulAdd(all(matrix[(i + s / columns) * l + k]),
                                     values[s % columns],
                                     sums[s]);
            }

          const Rows<double> out = result;
          CUTWIND_UNROLL
          for (std::size_t s = 0; s < sums.size(); ++s)
            store(sums[s],
                  out.first +
                    ((i + s / columns) * out.outer +
                     (j + s % columns) * out.inner) *
                      lanes +
                    lane);
        }
    }
  };

  template <std::size_t height, std::size_t columns>
  struct IntegralTile
  {
    static HWY_INLINE void
    run(const std::size_t i,
        const std::size_t j,
        const std::size_t n_blocks,
        const double     *weights,
        const double     *a,
        const std::size_t m,
        const double     *b,
        const std::size_t n,
        double           *result)
    {
      Vecs<height * columns> sums;
      CUTWIND_UNROLL
      for (std::size_t s = 0; s < sums.size(); ++s)
        sums[s] = all(0.);

      for (std::size_t block = 0; block < n_blocks; ++block)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            const Vec    weight = weights != nullptr ?
                                    load(weights + block * lanes + lane) :
                                    all(1.);
            Vecs<height> left =
              load_all<height>(a + (block * m + i) * lanes + lane);
            const Vecs<columns> right =
              load_all<columns>(b + (block * n + j) * lanes + lane);
            CUTWIND_UNROLL
            for (std::size_t r = 0; r < height; ++r)
              left[r] = hn::Mul(left[r], weight);
            CUTWIND_UNROLL
            for (std::size_t s = 0; s < sums.size(); ++s)
              sums[s] =
                hn::MulAdd(left[s / columns], right[s % columns], sums[s]);
          }

      CUTWIND_UNROLL
      for (std::size_t s = 0; s < sums.size(); ++s)
        result[(j + s % columns) * m + i + s / columns] =
          hn::GetLane(hn::SumOfLanes(Tag(), sums[s]));
    }
  };

  inline void
  multiply_rows_vectorized(const double             *matrix,
                           const std::size_t         m,
                           const std::size_t         l,
                           const std::size_t         n,
                           const Rows<const double> &rows,
                           const Rows<double>       &result)
  {
    for_each_tile<ProductTile>(0, m, 0, n, matrix, l, rows, result);
  }

  inline void
  integrate_rows_vectorized(const std::size_t n_blocks,
                            const double     *weights,
                            const double     *a,
                            const std::size_t m,
                            const double     *b,
                            const std::size_t n,
                            double           *sums)
  {
    for_each_tile<IntegralTile>(
      0, m, 0, n, n_blocks, weights, a, m, b, n, sums);
  }

  template <unsigned int side>
  HWY_INLINE void
  shift_to_side(const double     *own,
                const double     *across,
                const std::size_t n,
                double           *result)
  {
    for (unsigned int lane = 0; lane < lanes; lane += width)
      {
        const unsigned int next = side == 0 ? lane - width : lane + width;
        const double *beside    = (next < lanes ? own : across) + next % lanes;
        for (std::size_t i = 0; i < n * lanes; i += lanes)
          store(neighbors<0, side>(load(own + i + lane), load(beside + i)),
                result + i + lane);
      }
  }

  inline void
  shift_rows_vectorized(const unsigned int side,
                        const double      *own,
                        const double      *across,
                        const std::size_t  n,
                        double            *result)
  {
    if (side == 0)
      shift_to_side<0>(own, across, n, result);
    else
      shift_to_side<1>(own, across, n, result);
  }

  inline void
  combine_rows_vectorized(const std::size_t    n_terms,
                          const double        *weights,
                          const double *const *terms,
                          const std::size_t    n,
                          const LaneMask       mask,
                          double              *result)
  {
    for (unsigned int lane = 0; lane < lanes; lane += width)
      {
        const Mask chosen = mask_of(mask, lane);
        for (std::size_t i = lane; i < n * lanes; i += lanes)
          {
            Vec sum = all(0.);
            for (std::size_t t = 0; t < n_terms; ++t)
              sum = hn::MulAdd(all(weights[t]), load(terms[t] + i), sum);
            store(hn::IfThenElse(chosen, sum, load(result + i)), result + i);
          }
      }
  }

  inline void
  sum_jumps_vectorized(const std::size_t  n_blocks,
                       const double      *weights,
                       const double      *inner,
                       const double      *outer,
                       const unsigned int n_values,
                       const unsigned int n_components,
                       const double      *inverse_scales,
                       double            *sum)
  {
    for (unsigned int lane = 0; lane < lanes; lane += width)
      {
        Vec total = all(0.);
        for (std::size_t b = 0; b < n_blocks; ++b)
          {
            Vec largest = all(0.);
            for (std::size_t c = 0, i = b * n_values * lanes + lane;
                 c < n_components;
                 ++c, i += lanes)
              largest = hn::Max(
                largest,
                hn::Mul(hn::Abs(hn::Sub(load(inner + i), load(outer + i))),
                        load(inverse_scales + c * lanes + lane)));
            total =
              hn::MulAdd(load(weights + b * lanes + lane), largest, total);
          }
        store(total, sum + lane);
      }
  }

  inline void
  scale_modes_vectorized(const double      *factors,
                         const unsigned int n_components,
                         const unsigned int n_modes,
                         double            *pack)
  {
    for (unsigned int lane = 0; lane < lanes; lane += width)
      {
        const Vec factor = load(factors + lane);
        for (std::size_t c = 0; c < n_components; ++c)
          for (std::size_t i = 1; i < n_modes; ++i)
            {
              double *row = pack + (c * n_modes + i) * lanes + lane;
              store(hn::Mul(factor, load(row)), row);
            }
      }
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
