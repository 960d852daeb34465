// Geometries that break cut-cell codes, each in 2D and in 3D.
#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    class GeometryHardCase : public ::testing::TestWithParam<unsigned int>
    {
    protected:
      static bool
      is_3d()
      {
        return GetParam() == 3;
      }

      static Settings
      problem(const std::string &level_set,
              const unsigned int level_set_degree = 1)
      {
        return {{"Dimension", text(GetParam())},
                {"Mesh/Cells", "8"},
                {"Geometry/Level set", level_set},
                {"Geometry/Level set degree", text(level_set_degree)},
                {"Problem/Velocity", is_3d() ? "1; 0.4; 0.2" : "1; 0.4"},
                {"Problem/Exact solution", "sin(2*pi*(x-t))+cos(3*(y-0.4*t))"},
                {"Time stepping/End time", "0.25"}};
      }

      /// r^2 - |x - center|^2, with z = 0.5 in 3D unless it is given.
      static std::string
      ball(const double r, const double x, const double y, const double z = 0.5)
      {
        return text(r * r,
                    "-(x-",
                    x,
                    ")^2-(y-",
                    y,
                    ")^2",
                    is_3d() ? text("-(z-", z, ")^2") : "");
      }

      /// Checks that it runs at each degree, and returns the run of degree 1.
      static Outcome
      expect_to_run(const Settings &settings)
      {
        for (unsigned int k = 0; k <= (is_3d() ? 2 : 3); ++k)
          {
            const Outcome constant = run(settings + degree(k) + exact("1"));
            EXPECT_LT(constant.errors.linf, 1e-9) << file_text(settings) << k;
            EXPECT_LT(constant.mass_defect, 1e-12) << file_text(settings) << k;
          }
        Outcome wave = run(settings);
        EXPECT_LT(wave.mass_defect, 1e-12) << file_text(settings);
        EXPECT_LT(wave.errors.linf, 0.5) << file_text(settings);
        return wave;
      }
    };

    TEST_P(GeometryHardCase, BoundaryOnAGridLine)
    {
      for (const unsigned int level_set_degree : {1, 2})
        {
          const SetupReport report =
            expect_to_run(problem("x-0.5", level_set_degree)).report;
          EXPECT_NEAR(report.domain_volume, 0.5, 1e-14);
          EXPECT_NEAR(report.embedded_boundary_measure, 1., 1e-14);
          EXPECT_THAT(report.warnings, IsEmpty());
        }
    }

    TEST_P(GeometryHardCase, BoundaryOnTheBox)
    {
      const Outcome uncut = expect_to_run(problem("-1"));
      EXPECT_EQ(uncut.report.cut_cells, 0U);
      for (const char *level_set :
           {"x-1", "-x", "max(abs(x-0.5),abs(y-0.5))-0.5"})
        {
          const Outcome outcome = expect_to_run(problem(level_set));
          EXPECT_NEAR(outcome.report.domain_volume, 1., 1e-14);
          EXPECT_NEAR(outcome.errors.l2, uncut.errors.l2, 1e-14);
        }
    }

    TEST_P(GeometryHardCase, HairBesideAGridLine)
    {
      for (const std::string side : {"x-0.3", "0.3-x"})
        {
          const double short_of_it =
            expect_to_run(problem(side + "+1e-12") + cells(10)).errors.l2;
          const double past_it =
            expect_to_run(problem(side + "-1e-12") + cells(10)).errors.l2;
          EXPECT_LT(short_of_it, 2 * past_it);
          EXPECT_LT(past_it, 2 * short_of_it);
        }
    }

    TEST_P(GeometryHardCase, ThroughVertices)
    {
      for (const char *shift : {"", "-1e-15", "+1e-15", "-1e-11"})
        {
          const SetupReport report =
            expect_to_run(problem(text("x+y-1", shift))).report;
          EXPECT_NEAR(report.domain_volume, 0.5, 1e-10);
          EXPECT_NEAR(report.embedded_boundary_measure, std::sqrt(2.), 1e-9);
          EXPECT_THAT(report.warnings, IsEmpty());
        }
      if (is_3d())
        {
          const SetupReport report = expect_to_run(problem("x+y+z-1.5")).report;
          EXPECT_NEAR(report.domain_volume, 0.5, 1e-12);
          EXPECT_NEAR(report.embedded_boundary_measure,
                      0.75 * std::sqrt(3.),
                      1e-12);
        }
    }

    TEST_P(GeometryHardCase, TangentToGridLines)
    {
      const SetupReport report =
        expect_to_run(problem(ball(0.25, 0.5, 0.5), 2)).report;
      EXPECT_NEAR(report.domain_volume,
                  1. - M_PI / (is_3d() ? 48. : 16.),
                  is_3d() ? 1e-6 : 1e-11);
      EXPECT_THAT(report.warnings, IsEmpty());
    }

    TEST_P(GeometryHardCase, SaddleInACell)
    {
      EXPECT_NEAR(expect_to_run(problem("(x-0.5)*(y-0.5)") + cells(7))
                    .report.domain_volume,
                  0.5,
                  1e-9);
    }

    TEST_P(GeometryHardCase, BadlyScaled)
    {
      const Outcome plain = expect_to_run(problem("x-0.37"));
      EXPECT_NEAR(plain.report.domain_volume, 0.37, 1e-14);
      for (const char *level_set : {"1e-12*(x-0.37)", "1e12*(x-0.37)"})
        EXPECT_NEAR(run(problem(level_set)).errors.l2, plain.errors.l2, 1e-13);
    }

    TEST_P(GeometryHardCase, ChannelThinnerThanACell)
    {
      const SetupReport report =
        expect_to_run(problem("(y-0.56)^2-1e-4", 2)).report;
      EXPECT_NEAR(report.domain_volume, 0.02, 1e-12);
      EXPECT_THAT(report.warnings, IsEmpty());
      EXPECT_THAT(report.notes, Contains(HasSubstr("thinner than a cell")));
    }

    TEST_P(GeometryHardCase, NearlyBlockedGap)
    {
      const std::string lower = ball(0.2, 0.52, 0.35375);
      const std::string upper = ball(0.2, 0.52, 0.76625);
      expect_to_run(problem(text("max(", lower, ",", upper, ")")));
      expect_to_run(problem(text("-(", lower, ")*(", upper, ")"), 4));
    }

    TEST_P(GeometryHardCase, SmallCellsOnTheInflowBoundary)
    {
      expect_to_run(problem("((y-0.3)*cos(0.3)-x*sin(0.3))^2-0.168^2", 2));
    }

    TEST_P(GeometryHardCase, BallAcrossAPeriodicFace)
    {
      const auto periodic = [](const double x) {
        const std::string level_set = text("max(",
                                           ball(0.21, x, 0.47, 0.48),
                                           ",",
                                           ball(0.21, x + 1., 0.47, 0.48),
                                           ")");
        return problem(level_set, 2) + Settings{{"Mesh/Periodic", "x"}} +
               exact(text("sin(2*pi*(x-", x, "-t))"));
      };
      const Outcome across = expect_to_run(periodic(0.03));
      const Outcome within = run(periodic(0.53));

      // In 3D, round-off can make the generator pick another, equally good
      // rule.
      const double tolerance = is_3d() ? 1e-7 : 1e-10;
      EXPECT_NEAR(across.errors.l2, within.errors.l2, tolerance);
      EXPECT_NEAR(across.errors.linf, within.errors.linf, tolerance);
    }

    TEST_P(GeometryHardCase, NoDomain)
    {
      for (const char *level_set : {"1", "0"})
        EXPECT_THAT(
          refusal(problem(level_set)),
          HasSubstr(
            "the domain is empty. It is where the level set is negative"));
    }

    TEST_P(GeometryHardCase, WallThatDividesCells)
    {
      for (const char *level_set : {"1e-4-(x-0.56)^2", "1e-6-(x-0.56)^2"})
        EXPECT_THAT(run(problem(level_set, 2)).report.warnings,
                    Contains(::testing::ContainsRegex(
                      "A wall divides.*near \\(0.5625.*Refine")));
    }

    TEST_P(GeometryHardCase, BodyInsideOneCell)
    {
      const std::string body   = ball(0.02, 0.56, 0.56, 0.56);
      const double      volume = is_3d() ? 4. / 3. * M_PI * 8e-6 : M_PI * 4e-4;
      EXPECT_NEAR(1. - expect_to_run(problem(body, 2)).report.domain_volume,
                  volume,
                  (is_3d() ? 1e-2 : 1e-3) * volume);
      EXPECT_THAT(run(problem(body, 1)).report.warnings,
                  Contains(::testing::ContainsRegex(
                    "misses a feature.*near \\(0.5625, 0.5625")));
    }

    TEST_P(GeometryHardCase, Pocket)
    {
      const Outcome outcome = run(
        problem(text("-(", ball(0.02, 0.56, 0.56, 0.56), ")"), 2) + exact("1"));
      EXPECT_THAT(outcome.report.warnings, Contains(HasSubstr("pockets")));
      EXPECT_LT(outcome.errors.linf, 1e-9);
      EXPECT_LT(outcome.mass_defect, 1e-12);
    }

    TEST_P(GeometryHardCase, DropletAroundAVertex)
    {
      const Settings droplet =
        problem(text("min(x-0.3, sqrt(-(", ball(0., 0.75, 0.5), "))-1e-5)"));

      for (unsigned int k = 0; k <= 1; ++k)
        {
          const Outcome      constant = run(droplet + degree(k) + exact("1"));
          const SetupReport &report   = constant.report;
          EXPECT_LT(constant.errors.linf, 1e-9);
          EXPECT_LT(run(droplet + degree(k)).mass_defect, 1e-12);
          EXPECT_THAT(report.warnings, Contains(HasSubstr("pockets")));
          EXPECT_GT(report.time_step, 0.3 * report.background_time_step);
        }
    }

    TEST_P(GeometryHardCase, NotPeriodic)
    {
      const Settings periodic = {{"Mesh/Periodic", "x"}};
      EXPECT_THAT(refusal(problem("x-0.6") + periodic),
                  HasSubstr("the level set is not periodic in x"));
      EXPECT_THAT(refusal(problem("-1") + periodic +
                          Settings{{"Problem/Velocity",
                                    is_3d() ? "x; -y; 0" : "x; -y"}}),
                  HasSubstr("the flow is not periodic in x"));
    }

    TEST_P(GeometryHardCase, NotFinite)
    {
      EXPECT_THAT(refusal(problem("sqrt(x-0.5)")),
                  ::testing::ContainsRegex("Level set.*x = 0, y = 0"));
    }

    TEST_P(GeometryHardCase, CellsThatAreNotSquare)
    {
      const SetupReport report =
        expect_to_run(
          problem("0.5*x+y-0.7") +
          Settings{{"Mesh/Cells", is_3d() ? "13, 5, 3" : "13, 5"},
                   {"Mesh/Lower corner", is_3d() ? "0, 0, -1" : "0, 0"}})
          .report;
      const double depth = is_3d() ? 2. : 1.;
      EXPECT_NEAR(report.domain_volume, 0.45 * depth, 1e-13);
      EXPECT_NEAR(report.embedded_boundary_measure,
                  std::sqrt(1.25) * depth,
                  1e-13);
    }

    TEST_P(GeometryHardCase, FlowIntoAWall)
    {
      const Settings wall = {{"Geometry/Embedded boundary", "wall"}};
      EXPECT_THAT(run(problem("x-0.6") + wall).report.warnings,
                  Contains(HasSubstr("not tangential")));
      EXPECT_THAT(run(problem("0.4*x+0.1-y") + wall).report.warnings,
                  IsEmpty());
    }

    INSTANTIATE_TEST_SUITE_P(Dimension,
                             GeometryHardCase,
                             ::testing::Values(2, 3));

    TEST(GeometryLine, LevelSetCutsBothEnds)
    {
      const Settings line = {{"Dimension", "1"},
                             {"Geometry/Level set", "(x-0.125+1e-9)*(x-0.83)"},
                             {"Geometry/Level set degree", "2"},
                             {"Problem/Velocity", "1"},
                             {"Problem/Exact solution", "sin(5*(x-t))"},
                             {"Time stepping/End time", "0.5"}};
      EXPECT_NEAR(run(line).report.domain_volume, 0.705 + 1e-9, 1e-14);

      // At the full step, the stages' inflow data limits the order in time
      // to 3.
      for (unsigned int k = 0; k <= 3; ++k)
        EXPECT_GT(orders(line + degree(k) +
                           Settings{{"Time stepping/CFL", "0.1"}},
                         {16, 32, 64, 128})
                    .l1,
                  k + 0.85);
    }
  } // namespace
} // namespace cutwind::testing
