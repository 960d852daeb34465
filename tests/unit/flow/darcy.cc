// Darcy flow against exact and published values.

#include "../flows.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    const Settings darcy = {{"Flow/Model", "darcy"}};

    // From a multipole calculation, which agrees with Perrins, McKenzie and
    // McPhedran (1979).
    TEST(FlowDarcy, RoundArraysOfCylinders)
    {
      for (const auto &[fraction, expected] :
           std::map<double, double>{{0.1, 0.818177},
                                    {0.2, 0.666531},
                                    {0.3, 0.537580},
                                    {0.4, 0.425351}})
        for (const Settings &path :
             {Settings{{"Geometry/Level set degree", "2"}},
              Settings{{"Geometry/Subdivisions", "4"}}})
          EXPECT_NEAR(permeability(array_of_bodies(2, fraction) + darcy +
                                   cells(32) + path),
                      expected,
                      1e-3 * expected);
    }

    TEST(FlowDarcy, RoundAnArrayOfSpheres)
    {
      EXPECT_NEAR(permeability(array_of_bodies(3, 0.3) + darcy + cells(10) +
                               Settings{{"Geometry/Level set degree", "2"}}),
                  0.605661,
                  5e-3 * 0.605661);
    }

    TEST(DISABLED_FlowTables, Darcy)
    {
      const std::array<std::array<double, 4>, 2> table = {
        {{{0.818177, 0.666531, 0.537580, 0.425351}},
         {{0.857112, 0.726703, 0.605661, 0.4901}}}};
      for (unsigned int dim = 2; dim <= 3; ++dim)
        for (unsigned int i = 0; i < 4; ++i)
          {
            const double fraction = 0.1 * (i + 1);
            const double error =
              permeability(array_of_bodies(dim, fraction) + darcy +
                           cells(dim == 2 ? 32 : 24)) /
                table[dim - 2][i] -
              1.;
            std::cout << dim << "D, solid fraction " << fraction << ": "
                      << 100. * error << "%\n";
            EXPECT_LT(std::abs(error), 1e-3);
          }
    }

    TEST(FlowDarcy, HasTheMeansOfLayers)
    {
      for (const char *k : {"1", "2", "3"})
        {
          const Settings box =
            darcy + cells(10) +
            Settings{{"Flow/Degree", k}, {"Flow/Tolerance", "1e-11"}};
          EXPECT_NEAR(permeability(box + Settings{{"Flow/Permeability",
                                                   "if(x < 0.3, 100, 1)"}}),
                      1. / 0.703,
                      1e-8);
          EXPECT_NEAR(permeability(box + Settings{{"Flow/Permeability",
                                                   "if(y < 0.3, 100, 1)"}}),
                      30.7,
                      1e-7);
          EXPECT_NEAR(permeability(box + Settings{{"Flow/Permeability",
                                                   "if(x < 0.3, 100, 1)"},
                                                  {"Mesh/Periodic", "x"}}),
                      1. / 0.703,
                      1e-8);
        }
    }

    TEST(FlowDarcy, AveragesLayersWithinACell)
    {
      for (const auto &[kappa, expected] : std::map<std::string, double>{
             {"if(abs(y - 0.41) < 0.002, 1e4, 1)", 40.996},
             {"if(abs(y - 0.41) < 0.01, 100, 1)", 2.98},
             {"if(abs(x - 0.5) < 0.002, 1e-6, 1)", 1. / 4000.996}})
        {
          const SetupReport report =
            flow_of(darcy + Settings{{"Flow/Permeability", kappa}});
          EXPECT_NEAR(report.flow->rate, expected, 0.05 * expected) << kappa;
          EXPECT_NEAR(*report.flow->permeability,
                      report.flow->rate,
                      1e-4 * expected);
          EXPECT_THAT(report.warnings,
                      ::testing::Contains(HasSubstr("changes abruptly")));
        }
      EXPECT_THAT(flow_of(darcy +
                          Settings{{"Flow/Permeability", "if(y < 0.5, 9, 1)"}})
                    .warnings,
                  ::testing::IsEmpty());
    }

    TEST(FlowDarcy, NamesAPortThatTheFacesMiss)
    {
      const auto port = [](const double half_width) {
        return darcy + Settings{{"Boundaries/Inlets",
                                 text("where x < 1e-9 && abs(y - 0.5) < ",
                                      half_width)}};
      };
      EXPECT_THAT(refusal(port(0.01) + end_time(1.)),
                  HasSubstr("narrower than a face"));
      EXPECT_THAT(flow_of(port(0.02)).warnings,
                  ::testing::Contains(HasSubstr("whole faces")));
      EXPECT_THAT(flow_of(port(0.125)).warnings, ::testing::IsEmpty());
      EXPECT_NEAR(permeability(port(1.)), 1., 1e-6);
    }

    TEST(FlowDarcy, ScalesWithItsSettings)
    {
      const Settings channel = darcy + cells(8) +
                               Settings{{"Mesh/Upper corner", "2, 1"},
                                        {"Geometry/Level set", "y-0.4"},
                                        {"Flow/Permeability", "3"},
                                        {"Flow/Viscosity", "5"}};
      const FlowReport by_pressure =
        flow_of(channel + Settings{{"Flow/Pressure drop", "7"}}).flow.value();
      EXPECT_NEAR(by_pressure.rate, 3. / 5. * 7. / 2. * 0.4, 1e-7);
      EXPECT_NEAR(by_pressure.permeability.value(), 3. * 0.4, 1e-7);

      const FlowReport by_rate =
        flow_of(channel + Settings{{"Flow/Rate", "0.84"}}).flow.value();
      EXPECT_NEAR(by_rate.rate, 0.84, 1e-7);
      EXPECT_NEAR(by_rate.pressure_drop.value(), 7., 1e-6);
    }

    TEST(FlowDarcy, BringsAStepAfterOnePoreVolume)
    {
      // The pocket in the middle of the body takes no part.
      const Settings settings =
        darcy + cells(24) +
        Settings{{"Geometry/Level set", "0.05-abs(hypot(x-0.5, y-0.45)-0.15)"},
                 {"Geometry/Subdivisions", "8"},
                 {"Problem/Inflow", "1"},
                 {"Time stepping/Pore volumes", "6"}};
      const Outcome outcome = run(settings);
      const double  volume  = outcome.report.connected_volume.value();
      EXPECT_NEAR(volume, 1. - M_PI * 0.04, 1e-4);
      EXPECT_NEAR(outcome.report.domain_volume, 1. - M_PI * 0.03, 1e-4);
      EXPECT_NEAR(outcome.final.mean_time * outcome.report.flow->rate / volume,
                  1.,
                  2e-3);
      EXPECT_NEAR(outcome.final.outlet_values.at(0), 1., 2e-3);
    }

    TEST(FlowDarcy, SplitsBetweenOutlets)
    {
      const Outcome outcome = run(
        darcy + cells(10) + end_time(3.) +
        Settings{{"Boundaries/Outlets", "where x > 0.999 && y < 0.5; x-max"},
                 {"Problem/Inflow", "if(y < 0.5, 1, 3)"}});
      EXPECT_THAT(outcome.final.outlet_values,
                  ::testing::Pointwise(::testing::DoubleNear(1e-6),
                                       {2., 1., 3.}));
    }

    TEST(FlowDarcy, RefusesWhatCannotFlow)
    {
      const Settings base    = darcy + cells(8) + exact("1") + end_time(1.);
      const Settings barrier = {{"Geometry/Level set", "0.1-abs(x-0.5)"}};
      EXPECT_THAT(refusal(base + barrier),
                  HasSubstr("no path through the fluid leads from an inlet"));
      EXPECT_THAT(refusal(base + barrier + Settings{{"Mesh/Periodic", "x"}}),
                  HasSubstr("round the period in x"));
      EXPECT_THAT(refusal(base + Settings{{"Geometry/Level set", "x-0.6"}}),
                  ::testing::ContainsRegex(
                    "no path.*\"x-max\".*exist: x-min; y-min; y-max"));
      EXPECT_THAT(refusal(base + Settings{{"Flow/Permeability", "x-0.5"}}),
                  HasSubstr("must be positive"));
    }

    TEST(FlowDarcy, KeepsConstantsMassAndEnergyOnRandomPacks)
    {
      expect_sound_on_random_packs(darcy, 12, 4);
    }

    TEST(ParallelFlowDarcy, AgreesWithOneRank)
    {
      expect_same_on_all_ranks(darcy);
    }
  } // namespace
} // namespace cutwind::testing
