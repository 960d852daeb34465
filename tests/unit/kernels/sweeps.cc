// The sweeps of the statistics and the limiters, against their definitions.

#include <cutwind/base/modes.h>

#include <cutwind/operator/kernels/sweeps.h>

#include <algorithm>
#include <cmath>

#include "targets.h"

namespace cutwind::testing
{
  namespace
  {
    class Sweeps : public OnEachTarget
    {
    protected:
      static constexpr std::uint32_t n_packs = 24;

      /// Random lanes, neighbours and coefficients. The range leaves out the
      /// first and the last pack.
      kernels::PackRange
      fill(const unsigned int dim, const unsigned int degree)
      {
        n     = n_modes(dim, degree);
        u     = random_numbers(n_packs * n * lanes);
        packs = std::vector<Pack>(n_packs);
        regular.clear();
        for (std::uint32_t p = 0; p < n_packs; ++p)
          {
            packs[p].regular = random_mask();
            for (std::uint32_t &neighbor : packs[p].neighbors)
              neighbor = engine() % n_packs;

            const double smoothness = std::pow(10., 1.5 * random() - 1.5);
            for (Slot slot = p * lanes; slot < (p + 1) * lanes; ++slot)
              {
                for (unsigned int i = 1; i < n; ++i)
                  u[position(slot, i)] *= smoothness;
                if (p > 0 && p + 1 < n_packs &&
                    (packs[p].regular >> (slot % lanes) & 1) != 0)
                  regular.push_back(slot);
              }
          }
        return {dim, degree, packs.data(), 1, n_packs - 1};
      }

      std::size_t
      position(const Slot slot, const unsigned int mode = 0) const
      {
        return (slot / lanes * n + mode) * lanes + slot % lanes;
      }

      /// Scales the cell just enough to bring these deviations from its mean
      /// into [lower, upper].
      void
      scale(AlignedNumbers            &v,
            const Slot                 slot,
            const std::vector<double> &deviations,
            const double               lower,
            const double               upper) const
      {
        double factor = 1.;
        for (const double deviation : deviations)
          factor = std::min(factor,
                            std::max(0.,
                                     ((deviation > 0. ? upper : lower) -
                                      v[position(slot)]) /
                                       deviation));
        for (unsigned int i = 1; i < n; ++i)
          v[position(slot, i)] *= factor;
      }

      void
      expect_solution(const AlignedNumbers &expected) const
      {
        for (std::size_t p = 0; p < u.size(); ++p)
          ASSERT_NEAR(u[p], expected[p], 1e-14 * std::abs(expected[p]))
            << "at " << p << " with " << n << " modes";
      }

      std::size_t       n = 0;
      AlignedNumbers    u;
      std::vector<Pack> packs;
      std::vector<Slot> regular;
    };
  } // namespace

  TEST_P(Sweeps, SumUpTheRegularLanes)
  {
    for (unsigned int degree = 0; degree <= max_degree; ++degree)
      {
        const kernels::PackRange range = fill(2, degree);
        kernels::Sums            expected;
        for (const Slot slot : regular)
          {
            const double mean = u[position(slot)] += 2.;
            expected.means += mean;
            expected.smallest_mean = std::min(expected.smallest_mean, mean);
            expected.largest_mean  = std::max(expected.largest_mean, mean);
            for (unsigned int i = 0; i < n; ++i)
              expected.squares += std::pow(u[position(slot, i)], 2);
          }

        const kernels::Sums sums = kernels::sum_up(range, u.data());
        EXPECT_NEAR(sums.means, expected.means, 1e-12);
        EXPECT_NEAR(sums.squares, expected.squares, 1e-12);
        EXPECT_EQ(sums.smallest_mean, expected.smallest_mean);
        EXPECT_EQ(sums.largest_mean, expected.largest_mean);

        u[position(regular.front())] *= -1.;
        EXPECT_EQ(kernels::sum_up(range, u.data()).absolute_means, sums.means);

        u[position(regular.back(), n - 1)] = std::nan("");
        EXPECT_FALSE(std::isfinite(kernels::sum_up(range, u.data()).squares));
      }
  }

  TEST_P(Sweeps, FindTheMeansOutside)
  {
    const kernels::PackRange range = fill(3, 1);
    u[position(regular[3])]        = 0.9;

    std::vector<Slot> expected = {42};
    std::vector<Slot> slots    = expected;
    for (const Slot slot : regular)
      if (u[position(slot)] < -0.8 || u[position(slot)] > 0.9)
        expected.push_back(slot);
    kernels::find_means_outside(range, -0.8, 0.9, u.data(), slots);
    EXPECT_EQ(slots, expected);
  }

  TEST_P(Sweeps, ScaleIntoBounds)
  {
    for (unsigned int dim = 1; dim <= 3; ++dim)
      for (unsigned int degree = 0; degree <= max_degree; ++degree)
        {
          const kernels::PackRange range = fill(dim, degree);

          // Like true modes, these have the mean zero over the points.
          std::vector<double> shape_values;
          for (std::size_t i = 0; i < 14 * n; ++i)
            shape_values.push_back(
              i % n == 0 ?
                1. :
                (i < 7 * n ? 2 * random() : -shape_values[i - 7 * n]));

          AlignedNumbers expected = u;
          for (const Slot slot : regular)
            {
              std::vector<double> deviations(14);
              for (std::size_t i = 0; i < shape_values.size(); ++i)
                if (i % n > 0)
                  deviations[i / n] +=
                    shape_values[i] * u[position(slot, i % n)];
              scale(expected, slot, deviations, -0.95, 0.98);
            }
          kernels::scale_into_bounds(
            range, -0.95, 0.98, shape_values, u.data());
          expect_solution(expected);
        }
  }

  TEST_P(Sweeps, LimitGradients)
  {
    for (unsigned int dim = 1; dim <= 3; ++dim)
      {
        const kernels::PackRange range    = fill(dim, 1);
        AlignedNumbers           expected = u;
        for (const Slot slot : regular)
          {
            const unsigned int  lane  = slot % lanes;
            std::vector<double> means = {u[position(slot)]};
            std::vector<double> deviations;
            for (unsigned int face = 0; face < 2 * dim; ++face)
              {
                const Slot across = packs[slot / lanes].neighbors[face] * lanes;
                Slot       other  = across + lane;
                if (face == 0)
                  other = lane == 0 ? across + lanes - 1 : slot - 1;
                if (face == 1)
                  other = lane == lanes - 1 ? across : slot + 1;
                means.push_back(u[position(other)]);
                deviations.push_back((face % 2 == 0 ? -2 : 2) * std::sqrt(3.) *
                                     u[position(slot, 1 + face / 2)]);
              }
            const auto [lower, upper] =
              std::minmax_element(means.begin(), means.end());
            scale(expected, slot, deviations, *lower, *upper);
          }

        std::vector<LaneMask> masks;
        for (Pack &pack : packs)
          masks.push_back(std::exchange(pack.regular, 255));
        kernels::limit_gradients(range, masks.data(), u.data());
        expect_solution(expected);
      }
  }

  INSTANTIATE_TEST_SUITE_P(Targets, Sweeps, all_targets(), target_name);
} // namespace cutwind::testing
