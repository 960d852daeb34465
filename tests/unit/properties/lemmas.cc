// The paper's lemmas for its 1D model problem, on seeded random input.
#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    constexpr unsigned int n_trials = 60;

    /// Both ends of the range come first.
    double
    split_fraction(const unsigned int trial, Random &random)
    {
      if (trial < 2)
        return trial == 0 ? 1e-12 : 0.5;
      return trial % 2 == 0 ? random.scale(1e-12, 0.5) : random(0.01, 0.5);
    }

    std::unique_ptr<Simulation>
    model_problem(const unsigned int trial,
                  const double       lambda,
                  const Settings    &changes,
                  Random            &random)
    {
      const Settings settings =
        split_line("0.5, 0.55", text(split_fraction(trial, random)), lambda) +
        end_time(20 * lambda / 20) +
        Settings{{"Problem/Velocity", trial % 3 == 2 ? "-1" : "1"}};
      return Simulation::create(parameters_of(settings + changes),
                                MPI_COMM_SELF);
    }

    // The step from a unit vector is a column of B^-1 C.
    TEST(Lemmas, ThetaSchemeIsMonotone)
    {
      Random random(7);
      for (unsigned int trial = 0; trial < n_trials; ++trial)
        {
          const double theta = std::min(1., std::max(0., random(-0.2, 1.2)));
          const double lambda =
            random(0.2, 0.9999) * std::min(50., 0.5 / (1. - theta));
          const auto simulation =
            model_problem(trial,
                          lambda,
                          degree(0) +
                            Settings{{"Time stepping/Scheme", "theta"},
                                     {"Time stepping/Theta", text(theta)}},
                          random);

          const State start = simulation->state();
          for (std::size_t column = 0; column < start.cells.size(); ++column)
            {
              State unit = start;
              std::fill(unit.coefficients.begin(), unit.coefficients.end(), 0.);
              unit.coefficients[column] = 1.;
              simulation->restore(unit);
              simulation->advance();
              EXPECT_GE(simulation->statistics().smallest_mean, -1e-14)
                << "trial " << trial;
            }
        }
    }

    TEST(Lemmas, DegreeZeroIsL1AndTVDStable)
    {
      Random random(8);
      for (unsigned int trial = 0; trial < n_trials; ++trial)
        {
          const auto simulation =
            model_problem(trial, random(0.05, 0.4999), degree(0), random);
          roughen(*simulation, random);
          const Outcome outcome = finish(*simulation);
          EXPECT_LE(outcome.largest_l1_increase, 1e-14) << "trial " << trial;
          EXPECT_LE(outcome.largest_variation_increase, 1e-13)
            << "trial " << trial;
        }
    }

    /// Monotone stretches with jumps, where any new extremum adds variation.
    std::string
    random_steps(Random &random)
    {
      std::string sum = text(random(), "*sin(2*pi*(x-", random(), "))");
      for (unsigned int jump = 0; jump < 3; ++jump)
        sum += text("+if(x<", random(0.3, 0.7), ",", random(-1., 1.), ",0)");
      return sum;
    }

    TEST(Lemmas, DegreeOneWithTheLimiterIsTVDM)
    {
      Random random(9);
      for (const char *scheme : {"euler", "ssp-rk2"})
        for (unsigned int trial = 0; trial < n_trials; ++trial)
          {
            const Settings changes =
              limiter("minmod") +
              Settings{{"Time stepping/Scheme", scheme},
                       {"Problem/Initial condition", random_steps(random)}};
            const Outcome outcome = finish(
              *model_problem(trial, random(0.05, 0.2499), changes, random));
            EXPECT_LE(outcome.largest_variation_increase, 1e-13)
              << scheme << ", trial " << trial;
          }
    }

    TEST(Lemmas, TVDMNeedsTheConditionOnTheInflowNeighbor)
    {
      const Settings test_3 =
        split_line("0.1, 0.9", "random", 1. / 6) + limiter("minmod");
      const Outcome with = run(test_3);
      EXPECT_LE(with.largest_variation_increase, 1e-13);
      EXPECT_GE(with.values.min, -1e-14);
      EXPECT_LE(with.means.max, 1. + 1e-14);

      EXPECT_GT(run(test_3 +
                    Settings{{"Discretization/Limit inflow neighbor", "false"}})
                  .largest_variation_increase,
                1e-6);
    }
  } // namespace
} // namespace cutwind::testing
