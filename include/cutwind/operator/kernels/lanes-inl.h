// Highway includes this file once for each instruction set.
#if defined(CUTWIND_OPERATOR_KERNELS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#  ifdef CUTWIND_OPERATOR_KERNELS_LANES_INL_H
#    undef CUTWIND_OPERATOR_KERNELS_LANES_INL_H
#  else
#    define CUTWIND_OPERATOR_KERNELS_LANES_INL_H
#  endif

#  include <cutwind/base/modes.h>
#  include <cutwind/base/pack.h>
#  include <cutwind/base/types.h>

#  include <hwy/cache_control.h>
#  include <hwy/highway.h>

#  include <array>
#  include <cstddef>

/// Arrays of vectors stay in registers only if no loop is left over them.
#  define CUTWIND_UNROLL _Pragma("GCC unroll 32")

HWY_BEFORE_NAMESPACE();
/// A vector register holds one number of each of `width` cells in a row: a
/// whole pack with AVX-512, and a part of it otherwise.
namespace cutwind::kernels::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  using Tag  = hn::CappedTag<double, lanes>;
  using Vec  = hn::Vec<Tag>;
  using Mask = hn::Mask<Tag>;

  constexpr unsigned int width = hn::MaxLanes(Tag());

  template <std::size_t n>
  using Vecs = std::array<Vec, n>;

  HWY_INLINE Vec
  all(const double value)
  {
    return hn::Set(Tag(), value);
  }

  HWY_INLINE Vec
  load(const double *address)
  {
    return hn::Load(Tag(), address);
  }

  template <std::size_t n>
  HWY_INLINE Vecs<n>
             load_all(const double *address)
  {
    Vecs<n> result;
    CUTWIND_UNROLL
    for (std::size_t i = 0; i < n; ++i)
      result[i] = load(address + i * lanes);
    return result;
  }

  HWY_INLINE void
  store(const Vec value, double *address)
  {
    hn::Store(value, Tag(), address);
  }

  /// Asks for @p n numbers of each lane of a pack.
  template <std::size_t n>
  HWY_INLINE void
  prefetch(const double *address)
  {
    CUTWIND_UNROLL
    for (std::size_t i = 0; i < n; ++i)
      hwy::Prefetch(address + i * lanes);
  }

  /// The same into the second-level cache, which can wait for more lines at a
  /// time than the first.
  template <std::size_t n>
  HWY_INLINE void
  prefetch_far(const double *address)
  {
    CUTWIND_UNROLL
    for (std::size_t i = 0; i < n; ++i)
      __builtin_prefetch(address + i * lanes, 0, 2);
  }

  /// The lanes of @p bits from @p lane on.
  HWY_INLINE Mask
  mask_of(const LaneMask bits, const unsigned int lane)
  {
    const std::array<std::uint8_t, 8> bytes = {
      {static_cast<std::uint8_t>(bits >> lane)}};
    return hn::LoadMaskBits(Tag(), bytes.data());
  }

  /// Where the register across the face 2 d + side of the one at @p lane
  /// starts, in a vector with @p n numbers for each cell.
  template <unsigned int d, unsigned int side>
  HWY_INLINE std::size_t
             position_across(const std::uint32_t pack,
                             const std::uint32_t neighbor,
                             const unsigned int  lane,
                             const std::size_t   n)
  {
    if (d > 0)
      return neighbor * n * lanes + lane;
    const unsigned int next = side == 0 ? lane - width : lane + width;
    return (next < lanes ? pack : neighbor) * n * lanes + next % lanes;
  }

  /// Each cell's neighbour across that face. Along x, all but one of them are
  /// in the cell's own register.
  template <unsigned int d, unsigned int side>
  HWY_INLINE Vec
  neighbors(const Vec own, const Vec across)
  {
    if constexpr (d > 0 || width == 1)
      return across;
    else
      {
        const hn::RebindToSigned<Tag> integers;
        const auto                    rotation =
          hn::IndicesFromVec(Tag(),
                             hn::And(hn::Iota(integers,
                                              side == 0 ? width - 1 : 1),
                                     hn::Set(integers, width - 1)));
        const Vec merged =
          side == 0 ?
            hn::IfThenElse(hn::FirstN(Tag(), width - 1), own, across) :
            hn::IfThenElse(hn::FirstN(Tag(), 1), across, own);
        return hn::TableLookupLanes(merged, rotation);
      }
  }

  /// Kernel<n>::run, for the number of modes of any dimension and degree.
  template <template <std::size_t> class Kernel,
            unsigned int dim    = 3,
            unsigned int degree = max_degree>
  auto
  kernel_for(const unsigned int n)
  {
    if constexpr (degree > 0)
      if (n != n_modes(dim, degree))
        return kernel_for<Kernel,
                          (dim > 1 ? dim - 1 : 3),
                          (dim > 1 ? degree : degree - 1)>(n);
    return &Kernel<n_modes(dim, degree)>::run;
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
