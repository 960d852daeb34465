// dod-patch on seeded random geometries, at its automatic step.
#include <iomanip>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    struct Tally
    {
      unsigned int runs           = 0;
      unsigned int lowered        = 0;
      double       smallest_share = 1.;
      double       largest_growth = 0.;
      double       largest_defect = 0.;
    };

    void
    expect_stable(const Settings &settings, Random &random, Tally &tally)
    {
      const auto simulation =
        Simulation::create(parameters_of(settings), MPI_COMM_SELF);
      roughen(*simulation, random);
      const Outcome outcome = finish(*simulation);
      const double  growth  = outcome.largest_l2_norm / outcome.initial.l2_norm;
      EXPECT_LE(growth, 1.05);
      EXPECT_LT(outcome.mass_defect, 1e-12);

      ++tally.runs;
      tally.largest_growth = std::max(tally.largest_growth, growth);
      tally.largest_defect =
        std::max(tally.largest_defect, outcome.mass_defect);
      if (::testing::Value(outcome.report.notes,
                           ::testing::Contains(
                             ::testing::HasSubstr("step is lowered"))))
        {
          ++tally.lowered;
          tally.smallest_share =
            std::min(tally.smallest_share,
                     outcome.report.time_step /
                       outcome.report.background_time_step);
        }
    }

    void
    expect_monotone(const Settings &settings)
    {
      const auto simulation =
        Simulation::create(parameters_of(settings + degree(0)), MPI_COMM_SELF);
      const std::size_t   size  = simulation->report().dofs;
      std::vector<double> euler = simulation->step_matrix();
      for (std::size_t i = 0; i < size; ++i)
        euler[i * size + i] += 1.;
      EXPECT_GE(*std::min_element(euler.begin(), euler.end()), -1e-12);
    }

    void
    survey(const unsigned int dim,
           const unsigned int trials_per_shape,
           const unsigned int seed)
    {
      Random random(seed);
      for (const auto &[shape, name] :
           {std::pair(Shape::balls, "balls"),
            std::pair(Shape::circled_ball, "circled ball"),
            std::pair(Shape::channel, "channel"),
            std::pair(Shape::crossed_channel, "crossed channel"),
            std::pair(Shape::corner, "corner")})
        {
          Tally tally;
          for (unsigned int trial = 0; trial < trials_per_shape; ++trial)
            {
              const Settings settings =
                random_problem(shape,
                               dim,
                               static_cast<unsigned int>(
                                 dim == 2 ? random(10., 25.) : random(6., 9.)),
                               random);
              SCOPED_TRACE(file_text(settings));
              expect_monotone(settings);
              for (unsigned int k = 1; k <= 3; ++k)
                expect_stable(settings + degree(k), random, tally);
            }

          std::cout << dim << "D " << name << ": step lowered in "
                    << tally.lowered << " of " << tally.runs
                    << " runs (smallest share " << tally.smallest_share
                    << "), largest L2 norm " << tally.largest_growth
                    << ", mass defect " << tally.largest_defect << std::endl;
          if (shape != Shape::crossed_channel)
            {
              EXPECT_LE(tally.lowered,
                        shape == Shape::balls ? (tally.runs + 9) / 10 : 0)
                << name;
            }
        }
    }

    TEST(Stability, FewRandomGeometries)
    {
      survey(2, 4, 10);
      survey(3, 1, 11);

      // A share of the long version.
      survey(2, 10, 12);
    }

    TEST(DISABLED_Stability, TwoHundredGeometriesIn2D)
    {
      survey(2, 40, 12);
    }

    TEST(DISABLED_Stability, ThirtyGeometriesIn3D)
    {
      survey(3, 6, 13);
    }

    // The interpolated circles cross the streamlines a little. The solution is
    // linear in space, so only the time steps err.
    TEST(Stability, DodTrajectoryAlongRandomCircles)
    {
      Random       random(15);
      unsigned int n_refused = 0;
      for (unsigned int trial = 0; trial < 40; ++trial)
        {
          const Settings settings =
            Settings{
              {"Constants",
               text("a=", random(0.47, 0.53), ", b=", random(0.47, 0.53))},
              {"Geometry/Level set",
               text(trial % 2 == 0 ? "" : "-",
                    "(hypot(x-a, y-b)-",
                    random(0.2, 0.45),
                    ")")},
              {"Geometry/Embedded boundary", "open"},
              {"Problem/Velocity", "b-y; x-a"}} +
            cells(static_cast<unsigned int>(random(16., 50.))) +
            method("dod-trajectory") + exact("(x-a)*cos(t)+(y-b)*sin(t)") +
            end_time(1.);
          SCOPED_TRACE(file_text(settings));
          try
            {
              const Outcome outcome = run(settings);
              EXPECT_LT(outcome.errors.linf, 2e-4);
              EXPECT_LT(outcome.mass_defect, 1e-12);
            }
          catch (const InputError &error)
            {
              EXPECT_THAT(error.what(), ::testing::HasSubstr("side by side"));
              ++n_refused;
            }
        }
      EXPECT_LE(n_refused, 4U);
    }

    TEST(Stability, WallKeepsTheMassOverTenTurns)
    {
      for (const char *level_set_degree : {"1", "4"})
        for (unsigned int k = 0; k <= 3; ++k)
          {
            const Outcome outcome =
              run(annulus() + cells(20) + degree(k) + end_time(10.) +
                  Settings{{"Geometry/Embedded boundary", "wall"},
                           {"Geometry/Level set degree", level_set_degree}});
            std::cout << "change of mass "
                      << outcome.final.mass - outcome.initial.mass
                      << ", of the L2 norm "
                      << outcome.largest_l2_norm / outcome.initial.l2_norm
                      << '\n';
            EXPECT_NEAR(outcome.final.mass, outcome.initial.mass, 1e-12);
            EXPECT_LE(outcome.largest_l2_norm, 1.05 * outcome.initial.l2_norm);
          }
    }

    /// Whether rough data stays bounded over 600 steps on a periodic 45 degree
    /// channel whose triangles have this volume fraction.
    bool
    is_stable(const Settings &scheme, const double fraction, const double cfl)
    {
      const double   width   = (4. + std::sqrt(2. * fraction)) / 16.;
      const Settings channel = {{"Mesh/Cells", "16"},
                                {"Mesh/Periodic", "x, y"},
                                {"Geometry/Level set",
                                 text("abs(mod(x-y+1.5, 1)-0.5)-", width)},
                                {"Problem/Velocity", "1; 1"},
                                {"Problem/Initial condition", "0"},
                                {"Stabilization/Threshold", "0.11"},
                                {"Time stepping/CFL", text(cfl)},
                                {"Time stepping/End time", text(1e6 * cfl)}};
      const auto     simulation =
        Simulation::create(parameters_of(channel + scheme), MPI_COMM_SELF);
      Random random(14);
      roughen(*simulation, random);
      const double start = simulation->statistics().l2_norm;
      try
        {
          while (simulation->step() < 600)
            simulation->advance();
        }
      catch (const BlowUp &)
        {
          return false;
        }
      return simulation->statistics().l2_norm <= start;
    }

    double
    largest_stable_cfl(const Settings &scheme, const double fraction)
    {
      double stable   = 1e-9;
      double unstable = 3.;
      while (unstable > 1.005 * stable)
        {
          const double middle = std::sqrt(stable * unstable);
          (is_stable(scheme, fraction, middle) ? stable : unstable) = middle;
        }
      return stable;
    }

    TEST(Stability, DodPatchTakesTheFullStepAtAnyCut)
    {
      for (unsigned int k = 0; k <= 3; ++k)
        for (const double fraction : {1e-1, 1e-4, 1e-14})
          EXPECT_TRUE(is_stable(degree(k), fraction, 0.9))
            << k << ' ' << fraction;
      EXPECT_FALSE(is_stable(method("none"), 1e-4, 0.9));
    }

    // No step is monotone with these, short of one that needs no patch.
    TEST(Stability, DegreeZeroKeepsTheStepWhereItCannotBeMonotone)
    {
      for (const Settings &choice :
           {Settings{{"Stabilization/Patch sources", "fit"}},
            Settings{{"Stabilization/Omega", "1.2"}}})
        {
          const Outcome outcome = run(annulus() + degree(0) + choice);
          EXPECT_GT(outcome.report.time_step,
                    0.85 * outcome.report.background_time_step);
          EXPECT_LE(outcome.largest_l2_norm, outcome.initial.l2_norm);
        }
    }

    // Prints the table of doc/verification.md.
    TEST(DISABLED_Stability, LargestStableStep)
    {
      for (const std::string name :
           {"dod-patch", "dod-trajectory", "ghost-penalty", "none"})
        for (unsigned int k = 0; k <= (name == "dod-trajectory" ? 1 : 3); ++k)
          {
            const double uncut = largest_stable_cfl(
              degree(k) + Settings{{"Geometry/Level set", "-1"}}, 0.);
            std::cout << std::setprecision(3) << "| `" << name << "` | " << k
                      << " | " << uncut << " |" << std::setprecision(2);
            for (const double fraction : {1e-1, 1e-2, 1e-4, 1e-6, 1e-10, 1e-14})
              {
                const double cfl =
                  largest_stable_cfl(method(name) + degree(k), fraction);
                std::cout << ' ' << cfl / uncut << " |";
                // Without DoD the step shrinks with the small cells' edges.
                EXPECT_THAT(cfl / uncut,
                            name.rfind("dod", 0) == 0 ?
                              ::testing::DoubleNear(1.05, 0.15) :
                              ::testing::DoubleNear(2.7 * std::sqrt(fraction),
                                                    1.5 * std::sqrt(fraction)));
              }
            std::cout << std::endl;
          }
    }
  } // namespace
} // namespace cutwind::testing
