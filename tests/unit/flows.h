#ifndef CUTWIND_TESTS_FLOWS_H
#define CUTWIND_TESTS_FLOWS_H

#include "problems.h"

/// What the tests of computed flows share.
namespace cutwind::testing
{
  /// One period of an array of cylinders or spheres with this solid fraction.
  inline Settings
  array_of_bodies(const unsigned int dim, const double fraction)
  {
    const double radius =
      dim == 2 ? std::sqrt(fraction / M_PI) : std::cbrt(0.75 * fraction / M_PI);
    return {
      {"Dimension", text(dim)},
      {"Mesh/Periodic", dim == 2 ? "x, y" : "x, y, z"},
      {"Geometry/Level set",
       text(radius, "^2-(x-0.5)^2-(y-0.5)^2", dim == 3 ? "-(z-0.5)^2" : "")}};
  }

  inline SetupReport
  flow_of(const Settings &settings, MPI_Comm communicator = MPI_COMM_SELF)
  {
    return Simulation::create(parameters_of(degree(0) + exact("1") +
                                            end_time(1.) + settings),
                              communicator)
      ->report();
  }

  inline double
  permeability(const Settings &settings)
  {
    return flow_of(settings).flow.value().permeability.value();
  }

  /// Overlapping grains in the unit box, sampled. A free lane along y = 0
  /// leaves a way through.
  inline Settings
  random_pack(const unsigned int dim, Random &random)
  {
    std::string level_set = "min(y-0.06, max(-1";
    for (unsigned int grain = 0; grain < 14; ++grain)
      {
        level_set += text(", ", random(0.06, dim == 2 ? 0.16 : 0.3), "-sqrt(0");
        for (unsigned int d = 0; d < dim; ++d)
          level_set += text("+(", "xyz"[d], "-", random(), ")^2");
        level_set += ")";
      }
    return {{"Dimension", text(dim)},
            {"Geometry/Level set", level_set + "))"},
            {"Geometry/Subdivisions", dim == 2 ? "4" : "2"},
            {"Mesh/Cells",
             text(
               static_cast<int>(dim == 2 ? random(8., 20.) : random(4., 7.)))}};
  }

  /// u = 1 stays, the mass balance closes, and random data does not grow
  /// without inflow. Returns the step over the uncut grid's limit.
  inline double
  expect_sound(const Settings &settings,
               Random         &random,
               MPI_Comm        communicator = MPI_COMM_SELF)
  {
    SCOPED_TRACE(file_text(settings));
    const Settings unlimited = limiter("none") + settings;
    const Outcome  constant  = run(unlimited + exact("1"), communicator);
    EXPECT_LT(constant.errors.linf, 1e-9);
    EXPECT_LT(constant.mass_defect, 1e-12 * constant.initial.mass);

    const auto rough =
      Simulation::create(parameters_of(unlimited + exact("0")), communicator);
    roughen(*rough, random);
    const Outcome outcome = finish(*rough);
    EXPECT_LE(outcome.largest_l2_norm, outcome.initial.l2_norm);
    EXPECT_LT(outcome.mass_defect, 1e-12 * outcome.report.domain_volume);

    // Equal steps must reach the end time, which costs up to one of them.
    const SetupReport &report = constant.report;
    return report.end_time / (static_cast<double>(report.steps) - 1.) /
           report.background_time_step;
  }

  inline void
  expect_sound_on_random_packs(const Settings    &model,
                               const unsigned int n_2d,
                               const unsigned int n_3d)
  {
    Random random(41);
    for (unsigned int trial = 0; trial < n_2d + n_3d; ++trial)
      {
        const Settings pack = random_pack(trial < n_2d ? 2 : 3, random);
        EXPECT_GE(
          expect_sound(pack + model + degree(trial % (trial < n_2d ? 4 : 3)) +
                         Settings{{"Time stepping/Pore volumes", "0.5"}},
                       random),
          0.9)
          << file_text(pack);
      }
  }

  inline void
  expect_same_on_all_ranks(const Settings &model)
  {
    Random random(42);
    for (const Settings &shape :
         {random_pack(2, random) + cells(36),
          array_of_bodies(2, 0.3) + cells(28),
          random_pack(3, random) + Settings{{"Mesh/Cells", "18, 4, 4"}},
          random_pack(2, random) + cells(7)})
      {
        const Settings settings =
          shape + model +
          Settings{{"Flow/Tolerance", "1e-11"},
                   {"Problem/Initial condition", "sin(2*pi*x)"},
                   {"Problem/Inflow", "1"},
                   {"Time stepping/Pore volumes", "0.2"}};
        SCOPED_TRACE(file_text(settings));
        const Outcome alone    = run(settings);
        const Outcome together = run(settings, MPI_COMM_WORLD);
        EXPECT_NEAR(together.report.flow->rate / alone.report.flow->rate,
                    1.,
                    1e-8);
        EXPECT_NEAR(together.report.connected_volume.value(),
                    alone.report.connected_volume.value(),
                    1e-13);
        EXPECT_NEAR(together.final.l2_norm, alone.final.l2_norm, 1e-7);
        EXPECT_LT(together.mass_defect, 1e-12);
        EXPECT_LT(together.report.flow->imbalance, 1e-13);
      }
  }
} // namespace cutwind::testing

#endif
