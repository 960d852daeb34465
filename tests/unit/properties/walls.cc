// Walls whose level set the interpolation does not capture exactly.
#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    /// u = 1 turns in a round tank or, with side = -1, around a body.
    Settings
    round_wall(const unsigned int dim, const double side, Random &random)
    {
      const double a = random(0.47, 0.53);
      const double b = random(0.47, 0.53);
      const double c = random(0.47, 0.53);
      const double r = random(0.3, 0.45);
      const auto   n =
        static_cast<unsigned int>(random(12., dim == 2 ? 40. : 20.));
      return Settings{{"Dimension", text(dim)},
                      {"Constants", text("a=", a, ", b=", b, ", c=", c)},
                      {"Geometry/Level set",
                       text(side,
                            "*(sqrt((x-a)^2+(y-b)^2",
                            dim == 3 ? "+(z-c)^2" : "",
                            ")-",
                            r,
                            ")")},
                      {"Geometry/Embedded boundary", "wall"},
                      {"Problem/Velocity",
                       dim == 2 ? "b-y; x-a" : "b-y; x-a+(c-z)/2; (y-b)/2"}} +
             cells(n) + exact("1") + end_time(6.);
    }

    TEST(Walls, KeepConstantsAndTheFullStepIn2D)
    {
      Random random(21);
      for (unsigned int trial = 0; trial < 32; ++trial)
        {
          const Settings settings =
            round_wall(2, trial / 4 % 2 == 0 ? 1. : -1., random) +
            degree(trial % 4) +
            Settings{{"Geometry/Level set degree", text(1 + trial / 16)}};
          SCOPED_TRACE(file_text(settings));
          const Outcome outcome = run(settings);
          EXPECT_LT(outcome.errors.linf, 1e-9);
          EXPECT_LT(outcome.mass_defect, 1e-12);
          EXPECT_THAT(outcome.report.notes, IsEmpty());
          EXPECT_THAT(outcome.report.warnings, IsEmpty());
        }
    }

    TEST(Walls, KeepConstantsIn3D)
    {
      Random random(22);
      for (unsigned int trial = 0; trial < 8; ++trial)
        {
          const Settings settings =
            round_wall(3, trial / 2 % 2 == 0 ? 1. : -1., random) +
            degree(trial % 2) +
            Settings{{"Geometry/Level set degree", text(1 + trial / 4)}};
          SCOPED_TRACE(file_text(settings));
          const Outcome outcome = run(settings);
          EXPECT_LT(outcome.errors.linf, 1e-9);
          EXPECT_LT(outcome.mass_defect, 1e-12);
        }
    }

    TEST(Walls, ThatTheFlowLeansIntoAreNotedAndKeepTheStep)
    {
      const Settings leaning =
        ramp(30.) + degree(0) +
        Settings{{"Geometry/Embedded boundary", "wall"},
                 {"Problem/Velocity", "cos(g+0.03); sin(g+0.03)"}};
      const SetupReport report = run(leaning).report;
      EXPECT_THAT(report.notes, Contains(HasSubstr("leans into the wall")));
      EXPECT_GT(report.time_step, 0.85 * report.background_time_step);
    }

    TEST(ParallelWalls, KeepConstantsAcrossRanksAndPeriodicFaces)
    {
      const Settings channel = {
        {"Mesh/Cells", "37, 29"},
        {"Mesh/Periodic", "x"},
        {"Geometry/Level set", "abs(y-0.5-0.13*sin(2*pi*x+1))-0.3"},
        {"Geometry/Embedded boundary", "wall"},
        {"Problem/Velocity", "1; 0.26*pi*cos(2*pi*x+1)"}};
      EXPECT_LT(
        run(channel + exact("1") + end_time(2.), MPI_COMM_WORLD).errors.linf,
        1e-9);
    }
  } // namespace
} // namespace cutwind::testing
