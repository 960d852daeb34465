#include <cutwind/base/modes.h>

#include <cutwind/shapes/level_set/cut_cell.h>

#include <cutwind/space/basis.h>

#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    const Tensor<1, 2> cell_size({0.5, 0.25});

    /// The corner of the unit cell below the line x / a + y / b = 1.
    CutCell<2>
    corner_triangle(const double a, const double b)
    {
      return CutCell<2>::generate(
        Bernstein<2>(1, {-1., 1. / a - 1., 1. / b - 1., 1. / a + 1. / b - 1.}),
        cell_size,
        6);
    }

    TEST(SpaceBasis, IsLegendreOnABox)
    {
      const Tensor<1, 3> size({0.5, 0.01, 2.});
      const Point<3>     unit_point(0.1, 0.7, 0.4);
      const Matrix       values = Basis<3>(3, gauss_rule(6, size), size)
                              .values({scaled(unit_point, size)});
      for (unsigned int mode = 0; mode < n_modes(3, 3); ++mode)
        {
          double expected = 1.;
          for (unsigned int d = 0; d < 3; ++d)
            {
              const unsigned int n = mode_exponents(3, mode)[d];
              expected *=
                std::sqrt(2 * n + 1) * std::legendre(n, 2 * unit_point[d] - 1);
            }
          EXPECT_NEAR(values(0, mode), expected, 1e-13);
        }
    }

    TEST(SpaceBasis, IsOrthonormalOnTinyAndThinCells)
    {
      Random random(1);
      for (unsigned int trial = 0; trial < 50; ++trial)
        {
          const double     a    = random.scale(1e-7, 1.);
          const double     b    = random.scale(1e-7, 1.);
          const CutCell<2> cell = corner_triangle(a, b);
          EXPECT_NEAR(cell.volume / (a * b / 16.), 1., 1e-7);

          const Matrix values =
            Basis<2>(3, cell.interior, cell_size).values(cell.interior.points);
          const Matrix mass = integrate(values, cell.interior.weights, values);
          for (unsigned int i = 0; i < mass.m(); ++i)
            for (unsigned int j = 0; j < mass.n(); ++j)
              EXPECT_NEAR(mass(i, j) / cell.volume, i == j ? 1. : 0., 1e-12);
          EXPECT_EQ(values(0, 0), 1.);
        }
    }

    TEST(SpaceBasis, ExpressesANeighborsPolynomials)
    {
      const CutCell<2>   cell = corner_triangle(0.3, 1e-6);
      const Monomials<2> small(3, cell.interior, cell_size);
      const Monomials<2> large(3, gauss_rule(4, cell_size), cell_size);
      const Tensor<1, 2> shift({0.5, 0.});

      std::vector<Point<2>> shifted = cell.interior.points;
      for (Point<2> &point : shifted)
        point += shift;
      const std::vector<Tensor<1, 2>> directions(shifted.size(),
                                                 Tensor<1, 2>({0.6, 0.8}));

      Matrix values = multiply(small.values(cell.interior.points),
                               small.express(large, shift));
      Matrix derivatives =
        multiply(small.derivatives(cell.interior.points, directions),
                 small.express(large, shift));
      accumulate(values, -1., large.values(shifted));
      accumulate(derivatives, -1., large.derivatives(shifted, directions));
      EXPECT_LT(values.linfty_norm(), 1e-12);
      EXPECT_LT(derivatives.linfty_norm(), 1e-11);
    }
  } // namespace
} // namespace cutwind::testing
