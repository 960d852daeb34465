// The products with dense blocks, and the loads that are built on them.

#include <cutwind/operator/kernels/dense_rows.h>
#include <cutwind/operator/load_evaluator.h>

#include <cmath>

#include "targets.h"

namespace cutwind::testing
{
  namespace
  {
    class DenseKernels : public OnEachTarget
    {
    protected:
      static constexpr std::array<unsigned int, 7> mode_counts = {
        {1, 2, 3, 4, 6, 10, 20}};

      /// In 2D, with zero to four points each. They fill several batches.
      std::vector<Load>
      random_loads(const unsigned int n)
      {
        std::vector<Load> loads(3000);
        for (Load &load : loads)
          {
            const std::size_t    n_points = engine() % 5;
            const AlignedNumbers points   = random_numbers(2 * n_points);
            const AlignedNumbers weights  = random_numbers(n * n_points);
            load                          = {{points.begin(), points.end()},
                                             {weights.begin(), weights.end()},
                                             random() > 0.6};
          }
        return loads;
      }

      /// @p data gives g or g_t from x, y and whether the load is a rate.
      void
      check_loads(const unsigned int                                 n,
                  const std::string                                 &inflow,
                  const double                                       time,
                  const std::function<double(double, double, bool)> &data)
      {
        const std::vector<Load> loads = random_loads(n);
        std::vector<double>     values(loads.size() * n, 99.);
        LoadEvaluator(loads, 2, n, Expression(inflow, 2), 0.2)
          .evaluate(time, values.data());

        for (std::size_t i = 0; i < values.size(); ++i)
          {
            const Load &load = loads[i / n];
            double      sum  = 0.;
            for (std::size_t q = 0; 2 * q < load.points.size(); ++q)
              sum +=
                load.weights[q * n + i % n] *
                data(load.points[2 * q], load.points[2 * q + 1], load.is_rate);
            ASSERT_NEAR(values[i], sum, 1e-13) << inflow << " at t = " << time;
          }
      }
    };
  } // namespace

  TEST_P(DenseKernels, MultiplyRowsAndTouchNothingElse)
  {
    const std::vector<kernels::DenseRow> rows = {{5, 2, 1},
                                                 {8, 0, 0},
                                                 {23, 1, 2}};

    for (const unsigned int n : mode_counts)
      {
        const auto position = [n](const Slot slot, const std::size_t i) {
          return (std::size_t{slot} / lanes * n + i) * lanes + slot % lanes;
        };
        const AlignedNumbers blocks =
          random_numbers(4UL * n * n + kernels::block_padding);
        const AlignedNumbers cells  = random_numbers(3UL * n * lanes);
        const AlignedNumbers loads  = random_numbers(3UL * n);
        AlignedNumbers       result = random_numbers(cells.size());

        const auto block = [&](const std::size_t b) {
          return &blocks[b * n * n];
        };
        const std::vector<kernels::BlockProduct> products = {{block(0), 7},
                                                             {block(3), 16},
                                                             {block(1), 2},
                                                             {block(3), 9},
                                                             {block(2), 0},
                                                             {block(0), 1}};

        AlignedNumbers expected = result;
        auto           product  = products.begin();
        for (const kernels::DenseRow &row : rows)
          {
            std::vector<double> sum(n);
            for (unsigned int p = 0; p < row.n_cells + row.n_loads;
                 ++p, ++product)
              for (unsigned int e = 0; e < n * n; ++e)
                sum[e % n] +=
                  product->block[e] *
                  (p < row.n_cells ? cells[position(product->operand, e / n)] :
                                     loads[product->operand * n + e / n]);
            for (unsigned int i = 0; i < n; ++i)
              expected[position(row.target, i)] = sum[i];
          }

        kernels::multiply_rows(
          {n, rows.size(), rows.data(), products.size(), products.data()},
          cells.data(),
          loads.data(),
          result.data());
        for (std::size_t p = 0; p < result.size(); ++p)
          ASSERT_NEAR(result[p], expected[p], 1e-14) << n << " modes";
      }
  }

  TEST_P(DenseKernels, LoadsWeighTheDataAndItsRate)
  {
    for (const unsigned int n : mode_counts)
      check_loads(n,
                  "x+y*t^2",
                  0.7,
                  [](const double x, const double y, const bool is_rate) {
                    return is_rate ? 1.4 * y : x + 0.49 * y;
                  });
  }

  TEST_P(DenseKernels, LoadsReadNoDataBeforeTimeZero)
  {
    check_loads(3,
                "x+y*sqrt(t)^2",
                0.,
                [](const double x, const double y, const bool is_rate) {
                  return is_rate ? y : x;
                });
  }

  TEST_P(DenseKernels, SteadyLoadsHaveNoRate)
  {
    check_loads(3,
                "x*y",
                0.7,
                [](const double x, const double y, const bool is_rate) {
                  return is_rate ? 0. : x * y;
                });
  }

  TEST_P(DenseKernels, LoadsAreNaNOnlyWhileTheDataIsNotFinite)
  {
    const LoadEvaluator evaluator(
      {{{0.5}, {2.}}}, 1, 1, Expression("x*sqrt(1-t)", 1), 0.1);
    double value = 0.;
    evaluator.evaluate(2., &value);
    EXPECT_TRUE(std::isnan(value));
    evaluator.evaluate(0.75, &value);
    EXPECT_EQ(value, 0.5);
  }

  INSTANTIATE_TEST_SUITE_P(Targets, DenseKernels, all_targets(), target_name);
} // namespace cutwind::testing
