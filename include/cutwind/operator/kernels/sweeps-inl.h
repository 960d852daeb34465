// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/base/modes.h>

#include <cutwind/operator/kernels/lanes-inl.h>
#include <cutwind/operator/kernels/legendre.h>
#include <cutwind/operator/kernels/sweeps.h>

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace cutwind::kernels::HWY_NAMESPACE
{
  inline Sums
  sum_up_vectorized(const PackRange &range, const double *solution)
  {
    const std::size_t n = n_modes(range.dimension, range.degree);

    const Sums none;
    Vec        means          = all(0.);
    Vec        absolute_means = all(0.);
    Vec        squares        = all(0.);
    Vec        smallest       = all(none.smallest_mean);
    Vec        largest        = all(none.largest_mean);
    for (std::size_t pack = range.begin; pack < range.end; ++pack)
      for (unsigned int lane = 0; lane < lanes; lane += width)
        {
          const double *u =
            solution + pack * range.n_components * n * lanes + lane;
          const Mask regular = mask_of(range.packs[pack].regular, lane);
          const Vec  mean    = hn::IfThenElseZero(regular, load(u));

          Vec square = hn::Mul(mean, mean);
          for (std::size_t i = 1; i < n; ++i)
            square =
              hn::MulAdd(load(u + i * lanes), load(u + i * lanes), square);

          means          = hn::Add(means, mean);
          absolute_means = hn::Add(absolute_means, hn::Abs(mean));
          squares  = hn::Add(squares, hn::IfThenElseZero(regular, square));
          smallest = hn::IfThenElse(regular, hn::Min(smallest, mean), smallest);
          largest  = hn::IfThenElse(regular, hn::Max(largest, mean), largest);
        }

    return {hn::GetLane(hn::SumOfLanes(Tag(), means)),
            hn::GetLane(hn::SumOfLanes(Tag(), absolute_means)),
            hn::GetLane(hn::SumOfLanes(Tag(), squares)),
            hn::GetLane(hn::MinOfLanes(Tag(), smallest)),
            hn::GetLane(hn::MaxOfLanes(Tag(), largest))};
  }

  inline void
  find_means_outside_vectorized(const PackRange   &range,
                                const double       lower,
                                const double       upper,
                                const double      *solution,
                                std::vector<Slot> &slots)
  {
    const std::size_t n = n_modes(range.dimension, range.degree);
    for (std::uint32_t pack = range.begin; pack < range.end; ++pack)
      for (unsigned int lane = 0; lane < lanes; lane += width)
        {
          const double *means = solution + pack * n * lanes;
          const Vec     mean  = load(means + lane);
          if (hn::AllFalse(Tag(),
                           hn::Or(hn::Lt(mean, all(lower)),
                                  hn::Gt(mean, all(upper)))))
            continue;
          for (unsigned int l = lane; l < lane + width; ++l)
            if ((range.packs[pack].regular >> l & 1) != 0 &&
                (means[l] < lower || means[l] > upper))
              slots.push_back(pack * lanes + l);
        }
  }

  /// The factor in [0, 1] that brings a deviation down to the room for it.
  HWY_INLINE Vec
  factor_to_fit(const Vec deviation, const Vec room)
  {
    const Mask exceeds = hn::Gt(deviation, room);
    return hn::Div(hn::IfThenElse(exceeds, room, all(1.)),
                   hn::IfThenElse(exceeds, deviation, all(1.)));
  }

  /// Scales all modes but the mean, in the lanes of @p mask.
  HWY_INLINE void
  scale(const Mask mask, const Vec factor, const std::size_t n, double *u)
  {
    for (std::size_t i = 1; i < n; ++i)
      {
        const Vec mode = load(u + i * lanes);
        store(hn::IfThenElse(mask, hn::Mul(mode, factor), mode), u + i * lanes);
      }
  }

  /// How far the polynomials fall below their means at the points, and how far
  /// they rise above them.
  template <std::size_t n>
  HWY_INLINE Vecs<2>
  deviations(const Vecs<n> &u, const std::vector<double> &shape_values)
  {
    Vec lowest  = all(0.);
    Vec highest = all(0.);
    for (std::size_t first = 0; first < shape_values.size(); first += n)
      {
        Vec deviation = all(0.);
        CUTWIND_UNROLL
        for (std::size_t i = 1; i < n; ++i)
          deviation = hn::MulAdd(all(shape_values[first + i]), u[i], deviation);
        lowest  = hn::Min(lowest, deviation);
        highest = hn::Max(highest, deviation);
      }
    return {{hn::Neg(lowest), highest}};
  }

  template <std::size_t n>
  struct ScaleIntoBounds
  {
    static void
    run(const PackRange           &range,
        const double               lower,
        const double               upper,
        const std::vector<double> &shape_values,
        double                    *solution)
    {
      std::array<double, n> amplitudes = {};
      for (std::size_t i = 0; i < shape_values.size(); ++i)
        amplitudes[i % n] =
          std::max(amplitudes[i % n], std::abs(shape_values[i]));

      for (std::size_t pack = range.begin; pack < range.end; ++pack)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            double       *address = solution + pack * n * lanes + lane;
            const Vecs<n> u       = load_all<n>(address);
            prefetch<n>(solution +
                        std::min<std::size_t>(pack + 48 / n, range.end) * n *
                          lanes);

            const Vec below = hn::Max(hn::Sub(u[0], all(lower)), all(0.));
            const Vec above = hn::Max(hn::Sub(all(upper), u[0]), all(0.));

            // The triangle inequality clears most cells without a look at the
            // points.
            Vec reach = all(0.);
            CUTWIND_UNROLL
            for (std::size_t i = 1; i < n; ++i)
              reach = hn::MulAdd(all(amplitudes[i]), hn::Abs(u[i]), reach);
            const Mask suspect =
              hn::And(mask_of(range.packs[pack].regular, lane),
                      hn::Gt(reach, hn::Min(below, above)));
            if (hn::AllFalse(Tag(), suspect))
              continue;

            const auto [fall, rise] = deviations(u, shape_values);
            scale(suspect,
                  hn::Min(factor_to_fit(fall, below),
                          factor_to_fit(rise, above)),
                  n,
                  address);
          }
    }
  };

  inline void
  scale_into_bounds_vectorized(const PackRange           &range,
                               const double               lower,
                               const double               upper,
                               const std::vector<double> &shape_values,
                               double                    *solution)
  {
    kernel_for<ScaleIntoBounds>(n_modes(range.dimension, range.degree))(
      range, lower, upper, shape_values, solution);
  }

  template <unsigned int dim>
  struct LimitGradients
  {
    static constexpr std::size_t n = dim + 1;

    /// Widens [lowest, highest] to the means across the faces from @p face on.
    template <unsigned int face = 0>
    static HWY_INLINE void
    include_neighbors(const double       *solution,
                      const std::uint32_t pack,
                      const Pack         &links,
                      const unsigned int  lane,
                      const Vec           mean,
                      Vec                &lowest,
                      Vec                &highest)
    {
      constexpr unsigned int d    = face / 2;
      constexpr unsigned int side = face % 2;

      const Vec other = neighbors<d, side>(
        mean,
        load(solution +
             position_across<d, side>(pack, links.neighbors[face], lane, n)));
      lowest  = hn::Min(lowest, other);
      highest = hn::Max(highest, other);
      if constexpr (face + 1 < 2 * dim)
        include_neighbors<face + 1>(
          solution, pack, links, lane, mean, lowest, highest);
    }

    static void
    run(const PackRange &range, const LaneMask *masks, double *solution)
    {
      // The first mode has this value at a neighbour's centre, up to the sign.
      constexpr auto at_neighbor = static_cast<double>(legendre::value(1, 1.5));

      for (std::uint32_t pack = range.begin; pack < range.end; ++pack)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            // The packs above are the first to be read.
            const Pack &ahead = range.packs[std::min(pack + 16, range.end - 1)];
            prefetch<n>(solution + ahead.neighbors[2 * dim - 1] * n * lanes);

            double       *address = solution + pack * n * lanes + lane;
            const Vecs<n> u       = load_all<n>(address);

            Vec lowest  = u[0];
            Vec highest = u[0];
            include_neighbors(
              solution, pack, range.packs[pack], lane, u[0], lowest, highest);
            const Vec room =
              hn::Min(hn::Sub(u[0], lowest), hn::Sub(highest, u[0]));

            Vec steepest = all(0.);
            CUTWIND_UNROLL
            for (std::size_t i = 1; i < n; ++i)
              steepest = hn::Max(steepest, hn::Abs(u[i]));
            const Vec deviation = hn::Mul(steepest, all(at_neighbor));

            const Mask exceeds =
              hn::And(mask_of(masks[pack], lane), hn::Gt(deviation, room));
            scale(exceeds, factor_to_fit(deviation, room), n, address);
          }
    }
  };

  inline void
  limit_gradients_vectorized(const PackRange &range,
                             const LaneMask  *masks,
                             double          *solution)
  {
    constexpr std::array kernels = {&LimitGradients<1>::run,
                                    &LimitGradients<2>::run,
                                    &LimitGradients<3>::run};
    kernels[range.dimension - 1](range, masks, solution);
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
