// Faulty surfaces enclose what was meant, and their landmarks are found.
#include <cutwind/shapes/surface/landmarks.h>

#include "../surfaces.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    Surface
    surface_of(const std::string &bytes, const double scale = 1.)
    {
      return {parse_stl(bytes, "a.stl"), {{scale, scale, scale}}, "a.stl"};
    }

    Surface
    surface_of(const Triangles &triangles)
    {
      return surface_of(ascii_stl(triangles));
    }

    Triangles
    cube(const double lower = 0., const double upper = 1.)
    {
      return cuboid({lower, lower, lower}, {upper, upper, upper});
    }

    TEST(Repairs, LeaveASoundSurfaceAlone)
    {
      const Surface surface = surface_of(ascii_stl(cube()), 2.);
      EXPECT_NEAR(surface.volume(), 8., 1e-14);
      EXPECT_THAT(surface.repairs.notes, IsEmpty());
      EXPECT_THAT(surface.repairs.warnings, IsEmpty());
    }

    TEST(Repairs, AreEachReported)
    {
      Triangles faulty = cube();
      faulty.push_back(faulty[3]);
      faulty.push_back({{faulty[0][0], faulty[0][0], faulty[0][1]}});
      faulty[1][0][0] += 1e-6;
      std::swap(faulty[2][0], faulty[2][1]);
      faulty.erase(faulty.begin() + 11);

      const Surface surface = surface_of(faulty);
      EXPECT_NEAR(surface.volume(), 1., 1e-5);
      EXPECT_THAT(surface.repairs.notes,
                  ElementsAre(HasSubstr("welded 1 pair"),
                              "dropped 1 facet of no area.",
                              "dropped 1 doubled facet.",
                              "capped 1 hole, with an area of 0.5.",
                              "turned 1 facet that faced inwards."));
    }

    TEST(Repairs, MendRandomFaults)
    {
      const Triangles sound = ball({0., 0., 0.}, 1.);
      for (unsigned int seed = 0; seed < 20; ++seed)
        {
          Random       random(seed);
          Triangles    faulty;
          unsigned int number = 0;
          for (StlFile::Triangle triangle : sound)
            {
              for (Coordinates &vertex : triangle)
                for (double &x : vertex)
                  x += random(-3e-6, 3e-6);
              if (random() < 0.5)
                std::swap(triangle[0], triangle[1]);

              // No two holes share an edge, so each cap is the lost facet.
              if (++number % 100 != seed)
                faulty.insert(faulty.end(), random() < 0.9 ? 1 : 2, triangle);
            }

          const Surface surface = surface_of(faulty);
          EXPECT_NEAR(surface.volume() / enclosed_volume(sound), 1., 1e-5);
          for (unsigned int i = 0; i < 200; ++i)
            if (const Point<3> p{random(-1, 1), random(-1, 1), random(-1, 1)};
                std::abs(p.norm() - 0.98) > 0.03)
              {
                EXPECT_EQ(surface.encloses(p), p.norm() < 0.98) << seed;
              }
        }
    }

    TEST(Repairs, LinesThroughEdgesAndVerticesCountOnce)
    {
      // An octahedron.
      const Ring    middle  = {{0, 1, 0}, {0, 0, 1}, {0, -1, 0}, {0, 0, -1}};
      const Surface surface = surface_of(
        skin({Ring(4, {-1, 0, 0}), middle, Ring(4, {1, 0, 0})}, Ends::open));
      for (unsigned int i = 0; i < 125; ++i)
        {
          const Index<3> at = unravel<3>(i, uniform_index<3>(5));
          const Point<3> p(at[0] * 0.7 - 1.4, at[1] / 2. - 1., at[2] / 2. - 1.);
          const double   sum = std::abs(p[0]) + std::abs(p[1]) + std::abs(p[2]);
          if (sum != 1.)
            {
              EXPECT_EQ(surface.encloses(p), sum < 1.) << p;
            }
        }
    }

    TEST(Repairs, CapAHoleThatIsNotConvex)
    {
      // A comb of area 11.
      const std::vector<std::array<double, 2>> outline = {{0, 0},
                                                          {2, 0},
                                                          {5, 0},
                                                          {5, 3},
                                                          {4, 3},
                                                          {4, 1},
                                                          {3, 1},
                                                          {3, 3},
                                                          {2, 3},
                                                          {2, 1},
                                                          {1, 1},
                                                          {1, 3},
                                                          {0, 3}};
      std::vector<Ring>                        rings(2);
      for (const auto &[x, y] : outline)
        for (unsigned int z = 0; z < 2; ++z)
          rings[z].emplace_back(x, y, z);

      const Surface surface = surface_of(skin(rings, Ends::open));
      EXPECT_NEAR(surface.volume(), 11., 1e-13);
      const auto landmarks = find_landmarks(surface);
      for (unsigned int i = 0; i < 2; ++i)
        {
          EXPECT_EQ(landmarks.at(i).kind, "hole");
          EXPECT_NEAR(landmarks[i].area, 11., 1e-13);
        }
    }

    TEST(Repairs, NestedBodiesAlternateWhateverTheirOrientation)
    {
      for (const Triangles &middle : {cube(1., 5.), turned(cube(1., 5.))})
        {
          const Surface surface =
            surface_of(joined({cube(2., 4.), turned(cube(0., 6.)), middle}));
          EXPECT_NEAR(surface.volume(), 216. - 64. + 8., 1e-12);
          EXPECT_TRUE(surface.encloses({0.5, 3., 3.}));
          EXPECT_FALSE(surface.encloses({1.5, 3., 3.}));
          EXPECT_TRUE(surface.encloses({3., 3., 3.}));
          EXPECT_THAT(surface.repairs.notes,
                      Contains(HasSubstr("1 of its 3 bodies as cavities")));
        }
    }

    TEST(Repairs, KeepSheetsAsBafflesButNotSharedFaces)
    {
      const Triangles fin   = polygon({{0, 0, 0}, {1, 0, 0}, {0.5, -1, -1}});
      const Triangles loose = polygon({{2, 0, 0}, {3, 0, 0}, {3, 1, 1}});
      const Surface   surface =
        surface_of(joined({cube(), cuboid({-1, 0, 0}, {0, 1, 1}), fin, loose}));
      EXPECT_NEAR(surface.volume(), 2., 1e-14);
      EXPECT_THAT(surface.repairs.warnings, IsEmpty());
      ASSERT_EQ(surface.mesh.facets.size(), 22U);
      for (unsigned int facet = 0; facet < 22; ++facet)
        EXPECT_EQ(surface.is_baffle(facet), facet >= 20);
    }

    TEST(Repairs, WarnOfCappingAWideOpenSheet)
    {
      Triangles corner = cube();
      corner.resize(4);
      EXPECT_THAT(surface_of(corner).repairs.warnings,
                  ElementsAre(HasSubstr("wide open sheet")));
    }

    TEST(Repairs, SayWhyNothingIsEnclosed)
    {
      const auto refuses = [](const std::string &cause) {
        return ::testing::ThrowsMessage<InputError>(HasSubstr(cause));
      };
      const Point<3> a(0, 0, 0);
      const Point<3> b(1, 2, 3);
      const Point<3> c(1, 0, 1);
      EXPECT_THAT(
        [&]() {
          surface_of(polygon({a, b, c}));
        },
        refuses("flat sheets"));
      EXPECT_THAT(
        [&]() {
          surface_of(polygon({a, b, b}));
        },
        refuses("none of its facets has an area"));
      EXPECT_THAT(
        [&]() {
          surface_of(polygon({a, a, a}));
        },
        refuses("measures 0 across"));
    }

    TEST(Landmarks, AreHolesFlatCapsAndSolids)
    {
      const Point<3>     from(1000., 2000., 0.);
      const Tensor<1, 3> axis = Point<3>(3., 2., 1.);
      const Ring         wide = ring(from, axis, 1., 24);
      const Ring         slim = ring(from + axis, axis, 0.5, 24);
      const Surface      surface =
        surface_of(ascii_stl(skin({wide, slim}, Ends::open), "wall") +
                     ascii_stl(polygon(slim), "lid"),
                   1e-3);

      const auto landmarks = find_landmarks(surface);
      ASSERT_EQ(landmarks.size(), 4U);
      EXPECT_EQ(landmarks[0].kind, "hole");
      EXPECT_EQ(landmarks[0].text, "near 1, 2, 0");
      EXPECT_NEAR(landmarks[0].area, ring_area(1e-3, 24), 1e-15);
      EXPECT_EQ(landmarks[1].kind, "flat cap");
      EXPECT_EQ(landmarks[1].text, "near 1.003, 2.002, 0.001");
      EXPECT_NEAR(landmarks[1].area, ring_area(5e-4, 24), 1e-15);
      EXPECT_EQ(landmarks[2].text, "wall");
      EXPECT_EQ(landmarks[3].text, "lid");
      EXPECT_LT(landmarks[3].center.distance(1e-3 * (from + axis)), 1e-12);
    }

    TEST(Landmarks, AVeryObliqueEndIsAFlatCap)
    {
      const Point<3> axis(1., 0., 0.);
      const Surface  surface =
        surface_of(skin({ring({0., 0., 0.}, axis, 1., 64),
                         ring({3., 9., 0.}, axis, 1., 64)},
                        Ends::closed));
      const auto landmarks = find_landmarks(surface);
      ASSERT_EQ(landmarks.size(), 2U);
      EXPECT_NEAR(landmarks[1].area, ring_area(1., 64), 1e-12);
    }

    TEST(Landmarks, ARingIsNamedByAPointOnIt)
    {
      // A wide tube that steps down to a slim one of next to no length.
      const Point<3> axis(1., 0., 0.);
      const Surface  surface =
        surface_of(skin({ring({0., 0., 0.}, axis, 2., 24),
                         ring({3., 0., 0.}, axis, 2., 24),
                         ring({3., 0., 0.}, axis, 1., 24),
                         ring({3.2, 0., 0.}, axis, 1., 24)},
                        Ends::closed));
      const auto landmarks = find_landmarks(surface);
      ASSERT_EQ(landmarks.size(), 3U);
      const SurfaceFile file(ascii_stl(cube()));
      for (const SurfaceLandmark &landmark : landmarks)
        {
          const Parameters parameters = parameters_of(
            file.in_unit_box(4) + Settings{{"Flow/Model", "darcy"},
                                           {"Boundaries/Inlets", landmark.text},
                                           {"Problem/Inflow", "1"},
                                           {"Time stepping/End time", "1"}});
          EXPECT_EQ(look_up(parameters.boundaries.inlets[0],
                            landmarks,
                            surface),
                    &landmark);
        }
    }
  } // namespace
} // namespace cutwind::testing
