// Shapes that are sampled on a lattice finer than the grid.

#include <cutwind/base/modes.h>

#include <cutwind/quadrature/compression.h>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    TEST(GeometryCompression, KeepsTheMomentsOfASliver)
    {
      Random random(51);
      for (unsigned int degree = 2; degree <= 7; ++degree)
        {
          Rule<3> rule;
          for (unsigned int q = 0; q < 3000; ++q)
            {
              const double x = random();
              rule.points.emplace_back(x,
                                       0.3 * x + random(0., 1e-4),
                                       random() * x);
              rule.weights.push_back(random.scale(1e-6, 1.));
            }
          const Rule<3> small = compressed<3>(rule, degree);
          EXPECT_LE(small.size(), n_modes(3, degree) * 5 / 4);
          EXPECT_GT(*std::min_element(small.weights.begin(),
                                      small.weights.end()),
                    0.);

          for (unsigned int mode = 0; mode < n_modes(3, degree); ++mode)
            {
              const auto moment =
                [powers = mode_exponents(3, mode)](const Rule<3> &of) {
                  double sum = 0.;
                  for (std::size_t q = 0; q < of.size(); ++q)
                    {
                      const Point<3> &p = of.points[q];
                      sum += of.weights[q] * std::pow(p[0], powers[0]) *
                             std::pow(1e4 * (p[1] - 0.3 * p[0]), powers[1]) *
                             std::pow(p[2], powers[2]);
                    }
                  return sum;
                };
              EXPECT_NEAR(moment(small) / moment(rule), 1., 1e-9);
            }
        }
    }

    TEST(GeometrySampling, IsExactForAPlane)
    {
      for (const unsigned int dim : {2, 3})
        for (unsigned int k = 1; k <= 3; ++k)
          {
            const Outcome outcome = run(
              Settings{{"Dimension", text(dim)},
                       {"Geometry/Level set", dim == 2 ? "x+y-1" : "x+y+z-1.5"},
                       {"Geometry/Subdivisions", text(k + 1)},
                       {"Problem/Velocity",
                        dim == 2 ? "1; 0.4" : "1; 0.4; -0.3"}} +
              cells(5) + degree(k) + exact("x+2*y-1.8*t") + end_time(0.2));
            EXPECT_NEAR(outcome.report.domain_volume, 0.5, 1e-12);
            EXPECT_NEAR(outcome.report.embedded_boundary_measure,
                        dim == 2 ? std::sqrt(2.) : 0.75 * std::sqrt(3.),
                        1e-12);
            EXPECT_LT(outcome.errors.linf, 1e-9);
          }
    }

    /// A wavy wall, a fifth of a cell thick, with dye below it.
    Settings
    thin_wall(const unsigned int dim)
    {
      return Settings{{"Dimension", text(dim)},
                      {"Mesh/Cells", dim == 2 ? "20" : "20, 20, 1"},
                      {"Geometry/Level set", "0.005-abs(y-0.52-0.1*sin(6*x))"},
                      {"Geometry/Subdivisions", dim == 2 ? "16" : "10"},
                      {"Geometry/Embedded boundary", "wall"},
                      {"Problem/Velocity",
                       dim == 2 ? "1; 0.6*cos(6*x)" : "1; 0.6*cos(6*x); 0"}} +
             exact("y < 0.52+0.1*sin(6*x)") + end_time(0.3);
    }

    TEST(ParallelSampling, AWallThinnerThanACellHolds)
    {
      for (const Settings &settings :
           {thin_wall(2) + degree(0),
            thin_wall(2) + degree(3),
            thin_wall(2) + limiter("bounds"),
            thin_wall(2) + Settings{{"Time stepping/Scheme", "theta"}},
            thin_wall(3)})
        {
          const Outcome outcome = run(settings, MPI_COMM_WORLD);
          EXPECT_GT(outcome.report.divided_cells, 15U);
          EXPECT_LT(outcome.errors.linf, 1e-9) << file_text(settings);
          EXPECT_THAT(outcome.report.warnings, ::testing::IsEmpty());
        }
    }

    TEST(GeometrySampling, WarnsOfAWallBetweenTheSamples)
    {
      EXPECT_THAT(run(thin_wall(2) + Settings{{"Geometry/Subdivisions", "2"}})
                    .report.warnings,
                  ::testing::Contains(
                    ::testing::ContainsRegex("too thin.*near.*Subdivisions")));
    }
  } // namespace
} // namespace cutwind::testing
