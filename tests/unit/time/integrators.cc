#include <complex>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    /// One cell of degree 0 with u' = g - u, where g makes the solution sin(3
    /// t).
    Settings
    scalar_equation(const std::string &scheme, const double step)
    {
      return {{"Dimension", "1"},
              {"Mesh/Cells", "1"},
              {"Discretization/Degree", "0"},
              {"Problem/Velocity", "1"},
              {"Problem/Exact solution", "sin(3*t)"},
              {"Problem/Inflow", "sin(3*t)+3*cos(3*t)"},
              {"Time stepping/Scheme", scheme},
              {"Time stepping/Time step", text(step)},
              {"Time stepping/End time", "1"}};
    }

    const std::map<std::string, unsigned int> scheme_orders = {
      {"euler", 1},
      {"ssp-rk2", 2},
      {"ssp-rk3", 3},
      {"rk4", 4},
      {"rk4-consistent", 4},
      {"ssp-rk4", 4},
      {"theta", 2}};

    TEST(TimeIntegrators, HaveTheirOrder)
    {
      for (const auto &[scheme, order] : scheme_orders)
        {
          const Outcome coarse = run(scalar_equation(scheme, 1. / 64));
          const Outcome fine   = run(scalar_equation(scheme, 1. / 128));
          EXPECT_NEAR(std::log2(coarse.errors.l1 / fine.errors.l1), order, 0.1)
            << scheme;
          EXPECT_LT(fine.mass_defect, 1e-14) << scheme;
        }
    }

    TEST(TimeIntegrators, StabilityFunctionsApproximateTheExponential)
    {
      for (const auto &[scheme, order] : scheme_orders)
        {
          const auto simulation =
            Simulation::create(parameters_of(scalar_equation(scheme, 0.1)),
                               MPI_COMM_SELF);
          const auto error = [&](const std::complex<double> z) {
            return std::abs(simulation->amplification(z) - std::exp(z));
          };
          EXPECT_NEAR(std::log2(error({-0.04, 0.04}) / error({-0.02, 0.02})),
                      order + 1,
                      0.1)
            << scheme;
        }
    }

    TEST(TimeIntegrators, StepsAreEqualAndEndOnTime)
    {
      EXPECT_EQ(run(scalar_equation("euler", 0.3)).report.time_step, 0.25);
      EXPECT_EQ(run(scalar_equation("euler", 1. / 49)).report.steps, 49U);
    }

    TEST(TimeIntegrators, AnExplicitStepPastTheLimitIsWarnedOf)
    {
      const Settings fine = cells(4);
      EXPECT_THAT(run(scalar_equation("euler", 0.5) + fine).report.warnings,
                  ::testing::Contains(
                    ::testing::HasSubstr("2 times the limit")));
      EXPECT_THAT(run(scalar_equation("euler", 0.25) + fine).report.warnings,
                  ::testing::IsEmpty());
      EXPECT_THAT(run(scalar_equation("theta", 0.5) + fine).report.warnings,
                  ::testing::IsEmpty());
    }

    TEST(TimeIntegrators, GrowingInflowIsNoBlowUp)
    {
      EXPECT_GT(run(scalar_equation("rk4", 0.01) +
                    Settings{{"Problem/Inflow", "exp(40*t)"}})
                  .final.mass,
                1e15);
      EXPECT_THAT(refusal(scalar_equation("rk4", 0.01) +
                          Settings{{"Problem/Inflow", "sqrt(0.5-t)"}}),
                  ::testing::HasSubstr("Inflow"));
      EXPECT_THAT(refusal(scalar_equation("ssp-rk4", 0.01) +
                          Settings{{"Problem/Inflow", "sqrt(0.5-t)"}}),
                  ::testing::HasSubstr("Inflow"));
    }
  } // namespace
} // namespace cutwind::testing
