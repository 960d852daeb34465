#include <cutwind/shapes/image/voxels.h>

#include <cutwind/mesh/grid.h>

#include <functional>

#include "../flows.h"
#include "../formats/scratch_folder.h"

namespace cutwind::testing
{
  namespace
  {
    using Picture = std::function<int(int x, int y, int z)>;

    /// Blobs a few voxels wide, as grey values around 128.
    int
    blobs(const int x, const int y, const int z)
    {
      const double sum = std::sin(0.31 * x + 0.17 * y + 0.4 * z) +
                         std::sin(0.43 * y - 0.13 * x + 1.) +
                         std::sin(0.37 * z - 0.29 * x + 0.11 * y + 2.);
      return static_cast<int>(128. + 40. * sum);
    }


    Settings
    mesh_of(const std::string &counts)
    {
      return {{"Mesh/Cells", counts}};
    }
  } // namespace

  class ImageShapes : public ::testing::Test
  {
  protected:
    /// The values up to 127 are fluid, and nothing flows.
    Settings
    image(const Index<3> &size, const Picture &picture)
    {
      std::string bytes;
      n_fluid = 0.;
      for (std::size_t i = 0; i < lattice_size<3>(size); ++i)
        {
          const auto [x, y, z] = unravel<3>(i, size);
          const int value      = picture(x, y, z);
          bytes += static_cast<char>(value);
          n_fluid += value < 128 ? 1. : 0.;
        }
      return {{"Geometry/File", folder.write("image.raw", bytes)},
              {"Geometry/Image size",
               text(size[0], ", ", size[1], ", ", size[2])},
              {"Geometry/Fluid", "0 to 127"},
              {"Discretization/Degree", "0"},
              {"Problem/Velocity", size[2] == 1 ? "1; 0" : "1; 0; 0"},
              {"Problem/Initial condition", "1"},
              {"Time stepping/End time", "1e-3"}};
    }

    static std::unique_ptr<Simulation>
    create(const Settings &settings)
    {
      return Simulation::create(parameters_of(settings), MPI_COMM_SELF);
    }

    static SetupReport
    report(const Settings &settings)
    {
      return create(settings)->report();
    }

    input_tests::ScratchFolder folder;
    double                     n_fluid = 0.;

    const Settings steps  = {{"Geometry/Voxel walls", "steps"}};
    const Settings smooth = {{"Geometry/Voxel walls", "smooth"}};
    const Settings darcy  = {{"Flow/Model", "darcy"},
                             {"Problem/Velocity", ""},
                             {"Discretization/Degree", "1"}};
  };

  TEST_F(ImageShapes, StepsKeepThePorosityOnAnyMesh)
  {
    Random random(1);
    for (const Index<3> &size : {Index<3>{{24, 18, 1}}, Index<3>{{8, 6, 6}}})
      {
        const Settings noise =
          image(size, [&](int, int, int) { return random() < 0.6 ? 0 : 255; });
        for (const char *const n : {"1", "4", "5", "11"})
          EXPECT_NEAR(report(noise + steps + mesh_of(n)).domain_volume,
                      n_fluid,
                      1e-10)
            << n;
      }
  }

  TEST_F(ImageShapes, SmoothAndFittedWallsNearlyKeepThePorosity)
  {
    for (const Index<3> &size : {Index<3>{{60, 50, 1}}, Index<3>{{20, 16, 16}}})
      for (const Picture &picture :
           {Picture(blobs), Picture([](int x, int y, int z) {
              return blobs(x, y, z) < 115 ? 0 : 255;
            })})
        for (const char *const n : {"5", "7"})
          {
            const Settings settings = image(size, picture) + mesh_of(n);
            EXPECT_NEAR(report(settings + smooth).domain_volume / n_fluid,
                        1.,
                        0.015);
            EXPECT_NEAR(report(settings).domain_volume / n_fluid, 1., 0.01);
          }
  }

  TEST_F(ImageShapes, GreyValuesPlaceAWallWithinAVoxel)
  {
    // The value 127.5 is reached at x = 12.75.
    const Settings ramp =
      image({{24, 4, 1}}, [](int x, int, int) { return 5 + 10 * x; });
    for (const Settings &walls : {Settings{}, smooth})
      EXPECT_NEAR(report(ramp + walls + mesh_of("5")).domain_volume / 4.,
                  12.75,
                  0.05);
  }

  TEST_F(ImageShapes, APictureHasItsFirstRowAtTheTop)
  {
    const Settings top =
      image({{8, 8, 1}}, [](int, int y, int) { return y < 3 ? 0 : 255; }) +
      Settings{{"Problem/Initial condition", "y"},
               {"Discretization/Degree", "1"}};
    EXPECT_NEAR(create(top)->statistics().mass, 24 * 6.5, 1e-10);

    // Two of those rows remain above two solid ones.
    EXPECT_NEAR(create(top + Settings{{"Geometry/Crop", "0 to 8, 1 to 5"}})
                  ->statistics()
                  .mass,
                16 * 3.,
                1e-10);
  }

  TEST_F(ImageShapes, AreDecodedOnceAndShared)
  {
    const auto voxels_of = [&](const Settings &settings) {
      return Voxels::of(parameters_of(settings).geometry, false);
    };
    const Settings settings = image({{8, 8, 20}}, blobs);
    const auto     geometry = parameters_of(settings).geometry;
    const auto     voxels   = Voxels::of(geometry, false);

    std::filesystem::remove(geometry.file);
    EXPECT_EQ(Voxels::of(geometry, false), voxels);
    EXPECT_EQ(voxels->row(3, 19)[5] < 0, blobs(5, 3, 19) < 128);

    // Other voxels under the same name are not taken for those.
    EXPECT_EQ(voxels_of(image({{8, 8, 20}},
                              [](int x, int, int) { return 255 * (x % 2); }))
                ->n_fluid,
              640U);
  }

  TEST_F(ImageShapes, AllOutsideTheImageIsSolid)
  {
    const Settings settings =
      image({{20, 16, 1}}, blobs) + steps +
      Settings{{"Mesh/Lower corner", "-1.3"}, {"Mesh/Upper corner", "23.1"}};
    EXPECT_NEAR(report(settings).domain_volume, n_fluid, 1e-10);
  }

  TEST_F(ImageShapes, APeriodicImageMayBeShifted)
  {
    const auto volume = [&](const int shift) {
      return report(image({{24, 20, 1}},
                          [=](int x, int y, int) {
                            return blobs((x + shift) % 24, y, 0);
                          }) +
                    mesh_of("6") + Settings{{"Mesh/Periodic", "x"}})
        .domain_volume;
    };
    EXPECT_NEAR(volume(0), volume(7), 1e-10);
  }

  TEST_F(ImageShapes, AMirroredOrTransposedImageGivesTheSameResult)
  {
    const auto result = [&](const Picture &picture, const Settings &ends = {}) {
      return report(image({{14, 14, 14}}, picture) + darcy + mesh_of("4") +
                    ends);
    };
    const auto rock = [](int x, int y, int z) {
      return blobs(2 * x, 2 * y, 2 * z) - 8;
    };
    const SetupReport original = result(rock);
    for (const SetupReport &other :
         {result([&](int x, int y, int z) { return rock(13 - x, y, z); }),
          result([&](int x, int y, int z) { return rock(y, x, 13 - z); },
                 {{"Boundaries/Inlets", "y-min"},
                  {"Boundaries/Outlets", "y-max"}})})
      {
        EXPECT_NEAR(other.domain_volume, original.domain_volume, 1e-9);
        EXPECT_NEAR(other.embedded_boundary_measure,
                    original.embedded_boundary_measure,
                    1e-9);
        EXPECT_NEAR(other.flow.value().permeability.value() /
                      original.flow.value().permeability.value(),
                    1.,
                    0.005);
      }
  }

  TEST_F(ImageShapes, RandomOnesKeepConstantsMassAndEnergy)
  {
    Random random(2);
    for (unsigned int trial = 0; trial < number_of_trials(8); ++trial)
      {
        // Blobs with noise, and a free lane along one edge.
        const bool   is_flat = trial % 3 != 2;
        const int    shift   = static_cast<int>(random(0., 500.));
        const double noise   = random(0., 60.);
        Settings     settings =
          image(is_flat ? Index<3>{{40, 32, 1}} : Index<3>{{12, 10, 10}},
                [&](int x, int y, int z) {
                  return y + z < 2 ?
                           0 :
                           std::clamp(blobs(2 * x + shift,
                                            2 * y,
                                            2 * z + shift) +
                                        static_cast<int>(random(-noise, noise)),
                                      0,
                                      255);
                }) +
          darcy + cells(is_flat ? 7 + trial % 7 : 4 + trial % 2) +
          degree(trial % (is_flat ? 4 : 2)) +
          Settings{
            {"Geometry/Voxel walls",
             std::array{
               "fitted", "smooth", "fitted", "steps", "steps"}[trial % 5]},
            {"Time stepping/Pore volumes", "0.3"}};
        settings.erase("Problem/Initial condition");
        EXPECT_GE(expect_sound(settings, random), 0.9) << "trial " << trial;
        if (settings["Discretization/Degree"] != "0")
          {
            EXPECT_GE(expect_sound(settings +
                                     Settings{{"Flow/Model", "stokes"},
                                              {"Flow/Rate", "10"},
                                              {"Problem/Diffusivity", "1e-2"}},
                                   random),
                      0.6)
              << "trial " << trial;
          }
      }
  }

  TEST_F(ImageShapes, AWindingWallOfOneVoxelHoldsTheDye)
  {
    // Where the wall climbs, its voxels touch only at their corners. In the
    // grey picture it is barely solid. The dye enters below it.
    const auto wall = [](const int x) {
      return 16 + static_cast<int>(std::lround(6. * std::sin(x / 6.5)));
    };

    // The line through the centres of the wall's voxels. The grey wall is
    // thinner than a voxel, and may lie a little beside it.
    const auto middle = [&](const double x) {
      const double along = std::clamp(x - 0.5, 0., 63.);
      const int    left  = static_cast<int>(along);
      return 31.5 - wall(left) - (along - left) * (wall(left + 1) - wall(left));
    };

    for (const bool is_grey : {false, true})
      for (const char *const walls : {"fitted", "smooth", "steps"})
        for (const char *const n : {"8, 4", "7, 5"})
          {
            SCOPED_TRACE(text(is_grey ? "grey, " : "", walls, ", ", n));
            const Settings settings =
              image({{64, 32, 1}},
                    [&](int x, int y, int) {
                      if (y == wall(x))
                        return is_grey && x % 20 > 0 ? 128 : 255;
                      return is_grey ? (x + y) % 20 : 0;
                    }) +
              darcy + mesh_of(n) +
              Settings{{"Geometry/Voxel walls", walls},
                       {"Problem/Initial condition", "0"},
                       {"Problem/Inflow", "y < 15.5"},
                       {"Time stepping/Pore volumes", "2"}};
            const auto simulation = create(settings);
            EXPECT_GT(finish(*simulation).final.mass, 800.);
            EXPECT_GT(simulation->report().divided_cells, 7U);

            unsigned int n_above = 0;
            for (const Sample &sample : simulation->boundary_samples())
              if (sample.point[1] > middle(sample.point[0]) + 0.3)
                {
                  EXPECT_EQ(sample.value, 0.) << "x = " << sample.point[0];
                  ++n_above;
                }
            EXPECT_GT(n_above, 0U);
          }
  }
} // namespace cutwind::testing
