#ifndef CUTWIND_TESTS_KERNELS_TARGETS_H
#define CUTWIND_TESTS_KERNELS_TARGETS_H

#include <cutwind/base/targets.h>
#include <cutwind/transport/bulk_operator.h>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <random>

namespace cutwind::testing
{
  /// Runs a test with each instruction set that this processor has.
  class OnEachTarget : public ::testing::TestWithParam<std::int64_t>
  {
  protected:
    void
    SetUp() override
    {
      hwy::SetSupportedTargetsForTest(GetParam());
    }

    void
    TearDown() override
    {
      hwy::SetSupportedTargetsForTest(0);
    }

    /// In [-1, 1).
    double
    random()
    {
      return std::uniform_real_distribution(-1., 1.)(engine);
    }

    AlignedNumbers
    random_numbers(const std::size_t n)
    {
      AlignedNumbers numbers(n);
      for (double &number : numbers)
        number = random();
      return numbers;
    }

    /// Half of them are full.
    LaneMask
    random_mask()
    {
      return engine() % 2 == 0 ? 255 : engine() % 256;
    }

    std::mt19937 engine{7};
  };

  inline auto
  all_targets()
  {
    return ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets());
  }

  inline std::string
  target_name(const ::testing::TestParamInfo<std::int64_t> &target)
  {
    return hwy::TargetName(target.param);
  }
} // namespace cutwind::testing

#endif
