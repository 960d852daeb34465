// The cut mesh of a surface: volumes, named parts and warnings.
#include <cutwind/shapes/surface/shared_surface.h>

#include <cutwind/mesh/checks.h>

#include <cutwind/simulation/domain.h>

#include "../surfaces.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    struct Cut
    {
      SetupReport         report;
      std::vector<double> on_box;

      /// The area of each inlet and outlet.
      std::vector<double> named_areas;
    };

    Cut
    cut(const std::string &bytes, const unsigned int n, const Settings &changes)
    {
      const SurfaceFile  file(bytes);
      const Domain<3>    domain(parameters_of(
                               file.in_unit_box(n) +
                               Settings{{"Problem/Velocity", "1; 0; 0"},
                                        {"Problem/Initial condition", "0"},
                                        {"Time stepping/End time", "1"}} +
                               changes),
                             MPI_COMM_SELF);
      Cut                result;
      const Geometry<3> &geometry = domain.geometry;
      result.report               = domain.report;
      result.on_box               = measures_on_box(geometry);
      result.named_areas.resize(geometry.boundary.named.size());
      for (const ElementId element : geometry.owned_elements())
        for (const Face<3> &face : geometry.faces(element))
          if (const Boundary::Part &part = geometry.boundary.parts[face.part];
              !face.is_interior() && part.role != Boundary::Role::unnamed)
            result.named_areas[part.name] +=
              geometry.rule(element, face, 1).measure();
      return result;
    }

    Cut
    cut(const Triangles   &triangles,
        const unsigned int n,
        const Settings    &changes = {})
    {
      return cut(ascii_stl(triangles), n, changes);
    }

    std::string
    refusal_of(const Triangles &triangles, const Settings &changes)
    {
      try
        {
          cut(triangles, 4, changes);
        }
      catch (const InputError &error)
        {
          return error.what();
        }
      return "no error";
    }

    const Settings outside = {{"Geometry/Fluid", "outside"}};

    Settings
    subdivisions(const unsigned int n)
    {
      return {{"Geometry/Subdivisions", text(n)}};
    }

    Settings
    ends(const std::string &inlets, const std::string &outlets)
    {
      return {{"Boundaries/Inlets", inlets}, {"Boundaries/Outlets", outlets}};
    }

    TEST(SurfaceSampling, VolumeConvergesAtSecondOrder)
    {
      const Triangles sphere = ball({0.47, 0.5, 0.52}, 0.4, 48);
      const auto      error  = [&](const unsigned int n) {
        return 1. - cut(sphere, 4, subdivisions(n)).report.domain_volume /
                      enclosed_volume(sphere);
      };
      EXPECT_NEAR(std::log2(error(4) / error(8)), 2., 0.2);
    }

    TEST(SurfaceSampling, DefaultsMeetTheVolumeOnBothSides)
    {
      const Triangles open =
        tube({0.2, 0.3, 0.3}, {0.8, 0.6, 0.7}, 0.15, Ends::open);
      const double      volume = ring_area(0.15, 32) * std::sqrt(0.61);
      const SetupReport inner  = cut(binary_stl(open), 8, {}).report;
      EXPECT_NEAR(inner.domain_volume / volume, 1., 0.005);
      EXPECT_THAT(inner.warnings, IsEmpty());
      EXPECT_NEAR(cut(open, 8, outside).report.domain_volume,
                  1. - volume,
                  0.005);
    }

    TEST(SurfaceSampling, AnObliquePlaneIsExact)
    {
      // The side x + y + z = 3 / 2 of a large prism halves the box.
      const Point<3> axis(1., 1., 1.);
      const Cut half = cut(tube(-5. * axis, 0.5 * axis, 5., Ends::closed), 3);
      EXPECT_NEAR(half.report.domain_volume, 0.5, 1e-5);
      EXPECT_NEAR(half.report.embedded_boundary_measure,
                  0.75 * std::sqrt(3.),
                  1e-4);
    }

    TEST(SurfaceSampling, BuriedFacetsMakeNoWall)
    {
      // The ends of these lie on planes of the lattice.
      for (const double start : {0.25, 0.5})
        {
          const Cut both = cut(joined({cuboid({-1, -1, -1}, {0.5, 2, 2}),
                                       cuboid({start, -2, -2}, {0.75, 3, 3})}),
                               4);
          EXPECT_NEAR(both.report.domain_volume, 0.75, 1e-12);
          EXPECT_NEAR(both.report.embedded_boundary_measure, 1., 1e-12);
          EXPECT_THAT(both.report.warnings, IsEmpty());
        }
    }

    TEST(SurfaceSampling, ACapInASideIsAFaceOnTheBox)
    {
      const Point<3>    axis(1., 0., 0.);
      const Ring        first = ring({1e-7, 0.5, 0.5}, axis, 0.4, 32);
      const Ring        last  = ring({1., 0.5, 0.5}, axis, 0.4, 32);
      const std::string bytes = ascii_stl(skin({first, last}, Ends::open)) +
                                ascii_stl(polygon(first), "lid");
      const double area = ring_area(0.4, 32);
      for (const Settings &names : {ends("x-min", "x-max"),
                                    ends("lid", "near 1, 0.4, 0.5"),
                                    ends("near 0, 0.5, 0.5", "x-max")})
        {
          const Cut pipe = cut(bytes, 5, names);
          EXPECT_NEAR(pipe.on_box[0] / area, 1., 0.005);
          EXPECT_NEAR(pipe.report.domain_volume, pipe.on_box[0], 1e-4);
          EXPECT_NEAR(pipe.named_areas[0], pipe.on_box[0], 1e-12);
          EXPECT_NEAR(pipe.named_areas[1], pipe.on_box[1], 1e-12);
        }

      const Cut full = cut(cuboid({0, 0, 0}, {1, 1, 1}), 3);
      EXPECT_EQ(full.report.cut_cells, 0U);
      EXPECT_NEAR(full.report.domain_volume, 1., 1e-14);
    }

    TEST(SurfaceSampling, NearSelectsTheClosestOpening)
    {
      const Point<3>  from(0.25, 0.3, 0.3);
      const Point<3>  to(0.8, 0.6, 0.7);
      const Triangles cone =
        skin({ring(from, to - from, 0.2, 32), ring(to, to - from, 0.15, 32)},
             Ends::open);
      const Cut named = cut(cone, 8, ends("near 0.8, 0.7, 0.7", near(from)));
      EXPECT_NEAR(named.named_areas[0] / ring_area(0.15, 32), 1., 0.05);
      EXPECT_NEAR(named.named_areas[1] / ring_area(0.2, 32), 1., 0.05);

      for (const std::string absent : {"near 1, 0, 0", "lid"})
        EXPECT_THAT(refusal_of(cone, ends(absent, near(to))),
                    AllOf(HasSubstr("matches no part"),
                          HasSubstr(
                            "near 0.25, 0.3, 0.3; near 0.8, 0.6, 0.7")));
    }

    TEST(SurfaceSampling, APeriodHasNoSeam)
    {
      const Settings  periodic = outside + Settings{{"Mesh/Periodic", "x, y"}};
      const Triangles first    = ball({0.1, 0.5, 0.5}, 0.3);
      const Cut       split = cut(joined({first, ball({1.1, 0.5, 0.5}, 0.3)}),
                            5,
                            periodic + subdivisions(4));
      const Cut       whole =
        cut(ball({0.5, 0.5, 0.5}, 0.3), 5, periodic + subdivisions(4));
      EXPECT_NEAR(split.report.domain_volume, whole.report.domain_volume, 1e-8);
      EXPECT_THAT(refusal_of(first, periodic), HasSubstr("not periodic in x"));
    }

    TEST(SurfaceSampling, AThinWallIsResolvedOrReported)
    {
      const Triangles plate = cuboid({0.43, -1, -1}, {0.46, 2, 2});
      const Cut       fine  = cut(plate, 4, outside);
      EXPECT_EQ(fine.report.divided_cells, 16U);
      EXPECT_THAT(fine.report.warnings, IsEmpty());

      const Settings coarse = subdivisions(4);
      EXPECT_THAT(cut(plate, 4, outside + coarse).report.warnings,
                  ElementsAre(AllOf(HasSubstr("a wall near (0.445, "),
                                    HasSubstr("measures 0.03 across"),
                                    HasSubstr("Subdivisions from 4 to 10"))));
      EXPECT_THAT(cut(plate, 4, coarse).report.warnings,
                  ElementsAre(HasSubstr("a channel near (0.445, ")));
      EXPECT_THAT(cut(plate, 4, outside + subdivisions(10)).report.warnings,
                  IsEmpty());
    }

    TEST(SurfaceSampling, ASharpEdgeIsNoThinWall)
    {
      std::vector<Ring> wedge;
      for (const double z : {-1., 2.})
        wedge.push_back({{0.1, 0.5, z}, {0.9, 0.36, z}, {0.9, 0.64, z}});
      EXPECT_THAT(cut(skin(wedge, Ends::closed), 4, outside + subdivisions(4))
                    .report.warnings,
                  IsEmpty());
    }

    TEST(SurfaceSampling, MovesPointsOntoTheFacets)
    {
      const SurfaceFile file(
        ascii_stl(cuboid({0.3, 0.2, 0.2}, {0.7, 0.8, 0.8})));
      const Parameters parameters =
        parameters_of(file.in_unit_box(4) + outside +
                      Settings{{"Flow/Model", "darcy"},
                               {"Problem/Inflow", "1"},
                               {"Time stepping/End time", "1"}});
      const Grid<3> grid(parameters.mesh);
      FaceRule<3>   rule{{{{0.71, 0.4, 0.5}}, {1.}}, {{}}};
      make_sampler(parameters.geometry, grid)->move_to_true_boundary(rule);
      EXPECT_LT(rule.points[0].distance({0.7, 0.4, 0.5}), 1e-14);
      EXPECT_NEAR(rule.normals[0][0], -1., 1e-14);
    }

    TEST(SurfaceSampling, GridsShareOneSurface)
    {
      const SurfaceFile file(ascii_stl(ball({0.5, 0.5, 0.5}, 0.3)));
      const auto shared = [&](const unsigned int n, const Settings &changes) {
        return SharedSurface::of(
          parameters_of(file.in_unit_box(n) +
                        Settings{{"Study/Kind", "geometry"}} + changes)
            .geometry);
      };
      const auto first = shared(4, {});
      EXPECT_EQ(shared(8, subdivisions(2)), first);
      EXPECT_NE(shared(4, outside), first);
    }

    TEST(SurfaceSampling, NamesTheCauseOfARefusal)
    {
      EXPECT_THAT(refusal_of(ball({5., 5., 5.}, 1.), {}),
                  AllOf(HasSubstr("the domain is empty"),
                        HasSubstr("Geometry/Scale")));
      EXPECT_THAT(refusal_of(ball({0.53, 0.53, 0.53}, 0.01), subdivisions(4)),
                  AllOf(HasSubstr("the domain is empty"),
                        HasSubstr("Geometry/Subdivisions")));

      const SurfaceFile file(ascii_stl(ball({0.5, 0.5, 0.}, 0.3)));
      EXPECT_THAT(refusal(file.in_unit_box(4) +
                          Settings{{"Dimension", "2"},
                                   {"Problem/Velocity", "1; 0"},
                                   {"Problem/Initial condition", "0"},
                                   {"Time stepping/End time", "1"}}),
                  HasSubstr("the shape is 3D, but Dimension = 2"));
    }
  } // namespace
} // namespace cutwind::testing
