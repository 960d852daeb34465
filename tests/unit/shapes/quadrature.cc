// Cut rules where the interpolated boundary is far from flat.
#include <cutwind/shapes/level_set/subdivision.h>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    /// The error in int_E d_d f = int_dE f n_d on the unit cell, for f = the
    /// product of (2 x_i - 1)^powers_i.
    template <int dim>
    double
    divergence_error(const CutCell<dim> &cell,
                     const Index<dim>   &powers,
                     const unsigned int  d)
    {
      const auto f = [](const Point<dim> &point, const Index<dim> &exponents) {
        double value = 1.;
        for (unsigned int i = 0; i < dim; ++i)
          value *= std::pow(2. * point[i] - 1., exponents[i]);
        return value;
      };
      Index<dim> lowered = powers;
      lowered[d]         = std::max(0, powers[d] - 1);

      double error = 0.;
      for (std::size_t q = 0; q < cell.interior.size(); ++q)
        error -= cell.interior.weights[q] * 2. * powers[d] *
                 f(cell.interior.points[q], lowered);
      for (std::size_t q = 0; q < cell.surface.size(); ++q)
        error += cell.surface.weights[q] * cell.normals[q][d] *
                 f(cell.surface.points[q], powers);
      for (const unsigned int face : {2 * d, 2 * d + 1})
        for (std::size_t q = 0; q < cell.faces[face].size(); ++q)
          error += cell.faces[face].weights[q] * face_normal<dim>(face)[d] *
                   f(cell.faces[face].points[q], powers);
      return std::abs(error);
    }

    /// Over level sets with random nodal values, most of them negative.
    template <int dim>
    double
    largest_divergence_error(const unsigned int trials,
                             const unsigned int n_points)
    {
      Random         random(31);
      Tensor<1, dim> size;
      for (unsigned int d = 0; d < dim; ++d)
        size[d] = 1.;

      double largest = 0.;
      for (unsigned int trial = 0; trial < trials; ++trial)
        {
          const unsigned int  degree = 1 + trial % 2;
          std::vector<double> values(lattice_size<dim>(
            uniform_index<dim>(static_cast<int>(degree) + 1)));
          for (double &value : values)
            value = random(-1., 0.1);
          values[0] = random.scale(1e-3, 1.);

          const CutCell<dim> cell =
            generate_adaptively(Bernstein<dim>(degree, values), size, n_points);
          const Index<dim> extents = uniform_index<dim>(4);
          for (unsigned int i = 0; i < lattice_size<dim>(extents); ++i)
            for (unsigned int d = 0; d < dim; ++d)
              largest = std::max(largest,
                                 divergence_error<dim>(cell,
                                                       unravel<dim>(i, extents),
                                                       d));
        }
      std::cout << dim << "D: " << largest << '\n';
      return largest;
    }

    TEST(GeometryQuadrature, ObeysTheDivergenceTheoremForCubics)
    {
      EXPECT_LT(largest_divergence_error<2>(400, 8), 1e-4);
      EXPECT_LT(largest_divergence_error<3>(24, 5), 2e-3);
    }

    /// Degree 2 holds this solution, so all error is the quadrature's.
    Errors
    errors_of_linear_solution(const unsigned int dim,
                              const unsigned int n,
                              const std::string &level_set,
                              const unsigned int level_set_degree)
    {
      return run(Settings{{"Dimension", text(dim)},
                          {"Geometry/Level set", level_set},
                          {"Geometry/Level set degree", text(level_set_degree)},
                          {"Problem/Velocity",
                           dim == 2 ? "1; -0.7" : "1; -0.7; -1"}} +
                 exact(dim == 2 ? "x+2*y+0.4*t" : "x+2*y+3*z+3.4*t") +
                 cells(n) + degree(2) + end_time(0.3))
        .errors;
    }

    TEST(GeometryQuadrature, FollowsTheSharpBendWhereBodiesMeet)
    {
      EXPECT_LT(
        errors_of_linear_solution(2,
                                  24,
                                  "min(abs(x-0.125)+abs(y-0.625)-0.2807859, "
                                  "max(abs(x-0.625), abs(y-0.4581997))-0.25)",
                                  1)
          .l2,
        1e-7);
    }

    // deal.II's halving cuts one of these cells into 512 slabs.
    TEST(GeometryQuadrature, KeepsTheMomentsOfANearlyFullCell)
    {
      EXPECT_LT(errors_of_linear_solution(
                  3,
                  9,
                  "max(sqrt((x-0.6740574)^2+(y-0.25)^2+(z-0.375)^2)-0.25, "
                  "0.2327877-sqrt((x-0.7774524)^2+y^2+(z-0.5)^2))",
                  2)
                  .l2,
                1e-4);
    }

    // deal.II's generator misses the boundary in one cell, and not in the next.
    TEST(GeometryQuadrature, FindsAShallowCut)
    {
      const Settings settings = {
        {"Dimension", "3"},
        {"Geometry/Level set",
         "0.3454128-abs(x-0.375)-abs(y-0.7975235)-abs(z-0.75)"},
        {"Geometry/Level set degree", "3"},
        {"Problem/Velocity", "-1; 1; 1"}};
      EXPECT_LT(
        run(settings + exact("1") + cells(6) + end_time(0.3)).errors.linf,
        1e-9);
    }

    // In one order of the axes, the lines meet a cell in a single plane.
    TEST(GeometryQuadrature, GivesEachCellABasis)
    {
      const Settings settings = {
        {"Dimension", "3"},
        {"Geometry/Level set",
         "-min(abs(x-0.0912385)+abs(y-0.625)+abs(z-0.125)-0.25, "
         "(x-0.5022413)^2+(y-0.4248071)^2-0.140625)"},
        {"Geometry/Level set degree", "3"},
        {"Problem/Velocity", "-1; 1; 1"}};
      EXPECT_LT(run(settings + exact("1") + cells(9) + degree(0) +
                    end_time(0.1))
                  .errors.linf,
                1e-9);
    }
  } // namespace
} // namespace cutwind::testing
