// Stokes flow against exact and published values.

#include "../flows.h"

namespace cutwind::testing
{
  namespace
  {
    const Settings stokes       = {{"Flow/Model", "stokes"}};
    const Settings round_bodies = {{"Geometry/Level set degree", "2"}};

    // Q = H^3 dp / (12 mu L), which degree 2 holds exactly.
    TEST(FlowStokes, BetweenPlates)
    {
      const Settings plates =
        stokes + cells(9) +
        Settings{{"Geometry/Level set", "abs(y-0.47)-0.3"},
                 {"Flow/Tolerance", "1e-10"}};
      for (const Settings &variant :
           {Settings(),
            Settings{{"Mesh/Periodic", "x"}},
            Settings{{"Flow/Degree", "3"}},
            Settings{{"Geometry/Subdivisions", "2"}},
            Settings{{"Dimension", "3"},
                     {"Mesh/Cells", "3, 9, 2"},
                     {"Boundaries/Symmetry", "z-min; z-max"}}})
        EXPECT_NEAR(permeability(plates + variant), 0.018, 1e-8)
          << file_text(variant);

      EXPECT_NEAR(permeability(plates +
                               Settings{{"Mesh/Lower corner", "0, 0.47"},
                                        {"Mesh/Upper corner", "1, 1.47"},
                                        {"Boundaries/Symmetry", "y-min"}}),
                  0.009,
                  1e-8);
      EXPECT_NEAR(permeability(plates + cells(48) +
                               Settings{{"Flow/Degree", "1"}}),
                  0.018,
                  4e-4);
    }

    TEST(FlowStokes, ThroughATiltedChannel)
    {
      const Settings channel = {
        {"Constants", "s=sin(0.4), c=cos(0.4)"},
        {"Geometry/Level set",
         "max(abs((x-0.5)*c+(y-0.5)*s)-0.4, abs((y-0.5)*c-(x-0.5)*s)-0.15)"},
        {"Geometry/Subdivisions", "16"},
        {"Boundaries/Inlets", "where (x-0.5)*c+(y-0.5)*s < -0.3995"},
        {"Boundaries/Outlets", "where (x-0.5)*c+(y-0.5)*s > 0.3995"}};
      EXPECT_NEAR(flow_of(stokes + channel + cells(32)).flow->rate /
                    (0.027 / 12. / 0.8),
                  1.,
                  0.01);
    }

    // Sangani and Acrivos (1982) give the drag, which is L^2 / k.
    TEST(FlowStokes, RoundArraysOfCylinders)
    {
      for (const auto &[fraction, drag] :
           std::map<double, double>{{0.05, 15.56}, {0.3, 102.90}, {0.6, 1763.}})
        EXPECT_NEAR(permeability(array_of_bodies(2, fraction) + stokes +
                                 round_bodies + cells(48)) *
                      drag,
                    1.,
                    2e-3);
    }

    // Zick and Homsy (1982) give K = L^3 / (6 pi a k).
    TEST(FlowStokes, RoundAnArrayOfSpheres)
    {
      const double radius = std::cbrt(0.75 * 0.216 / M_PI);
      EXPECT_NEAR(permeability(array_of_bodies(3, 0.216) + stokes +
                               round_bodies + cells(12)) *
                    6. * M_PI * radius * 7.442,
                  1.,
                  0.01);
    }

    // The same sources' whole tables, on finer meshes.
    TEST(DISABLED_FlowTables, Stokes)
    {
      const auto expect = [](const unsigned int dim,
                             const double       fraction,
                             const double       expected) {
        const double error = permeability(array_of_bodies(dim, fraction) +
                                          stokes + cells(dim == 2 ? 64 : 24)) /
                               expected -
                             1.;
        std::cout << dim << "D, solid fraction " << fraction << ": "
                  << 100. * error << "%\n";
        EXPECT_LT(std::abs(error), 2e-3);
      };
      for (const auto &[fraction, drag] :
           std::map<double, double>{{0.05, 15.56},
                                    {0.1, 24.83},
                                    {0.2, 51.53},
                                    {0.3, 102.90},
                                    {0.4, 217.89},
                                    {0.5, 532.55},
                                    {0.6, 1763.},
                                    {0.7, 13520.}})
        expect(2, fraction, 1. / drag);
      for (const auto &[fraction, drag] :
           std::map<double, double>{{0.027, 2.008},
                                    {0.064, 2.810},
                                    {0.125, 4.292},
                                    {0.216, 7.442},
                                    {0.343, 15.4},
                                    {0.45, 28.1}})
        expect(3,
               fraction,
               1. / (6. * M_PI * std::cbrt(0.75 * fraction / M_PI) * drag));
    }

    // The eddy behind a step reaches through the outlet.
    TEST(FlowStokes, LetsNoTracerInThroughAnOutlet)
    {
      for (const unsigned int k : {0, 1, 2})
        {
          const Outcome outcome =
            run(Settings{{"Flow/Model", "stokes"},
                         {"Flow/Rate", "1"},
                         {"Geometry/Level set", "min(0.52 - y, 0.93 - x)"},
                         {"Geometry/Subdivisions", "4"},
                         {"Problem/Inflow", "x > 0.5"}} +
                cells(16) + degree(k) + end_time(0.05));
          EXPECT_EQ(outcome.final.mass, 0.);
          EXPECT_NEAR(outcome.report.flow->rate, 1., 1e-5);
        }
    }

    TEST(FlowStokes, WarnsOfAChannelThatTheMeshNarrows)
    {
      const auto warnings = [](const std::string &level_set) {
        return flow_of(
                 {{"Flow/Model", "stokes"}, {"Geometry/Level set", level_set}})
          .warnings;
      };
      EXPECT_THAT(warnings("abs(y - 0.51) - 0.02"),
                  ::testing::Contains(::testing::HasSubstr("misplaces")));
      EXPECT_THAT(warnings("abs(y - 0.51) - 0.2"), ::testing::IsEmpty());
    }

    TEST(FlowStokes, RefusesAFluidWithoutWalls)
    {
      EXPECT_THAT(refusal(stokes + cells(4) + exact("1") + end_time(1.) +
                          Settings{{"Mesh/Periodic", "x, y"}}),
                  ::testing::HasSubstr("needs a wall"));
    }

    TEST(FlowStokes, KeepsConstantsMassAndEnergyOnRandomPacks)
    {
      expect_sound_on_random_packs(stokes, 8, 3);
    }

    TEST(FlowStokes, CanBeStoredAndRead)
    {
      const Parameters parameters =
        parameters_of(array_of_bodies(2, 0.3) + stokes + cells(12) +
                      exact("sin(2*pi*x)") + end_time(5.));
      const auto solved = Simulation::create(parameters, MPI_COMM_SELF);
      const auto read =
        Simulation::create(parameters, MPI_COMM_SELF, {}, [&](State &state) {
          state = solved->flow_state();
        });
      finish(*solved);
      finish(*read);
      EXPECT_TRUE(read->state().coefficients == solved->state().coefficients);
    }

    TEST(ParallelFlowStokes, AgreesWithOneRank)
    {
      expect_same_on_all_ranks(stokes +
                               Settings{{"Problem/Diffusivity", "1e-6"}});
    }
  } // namespace
} // namespace cutwind::testing
