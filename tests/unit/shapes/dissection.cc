#include <cutwind/shapes/sampled/dissection.h>

#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    /// One unit cell with given values at its nodes.
    template <int dim>
    struct OneCell : Sampler<dim>
    {
      OneCell(const unsigned int n, std::vector<double> nodal)
        : n(n)
        , nodal(std::move(nodal))
      {}

      typename Sampler<dim>::Axis
      axis(unsigned int, int) const override
      {
        return uniform_axis<dim>(1., n, 0);
      }

      std::vector<double>
      values(const Index<dim> &) const override
      {
        return nodal;
      }

      std::optional<Location>
      common_location(const Index<dim> &, const Index<dim> &) const override
      {
        return std::nullopt;
      }

      bool
      contains(const Point<dim> &) const override
      {
        return false;
      }

      void
      check(const Geometry<dim> &, SetupReport &) const override
      {}

      const unsigned int        n;
      const std::vector<double> nodal;
    };

    template <int dim>
    double
    measure_of(const std::vector<Flat<dim>> &flats)
    {
      return rule_on(flats, 1).measure();
    }

    TEST(Dissection, CutsACornerOffACube)
    {
      const Dissection<3> cell(OneCell<3>(1, {-1., 1., 1., 3., 1., 3., 3., 5.}),
                               {});
      ASSERT_EQ(cell.n_parts(), 1U);
      EXPECT_NEAR(measure_of(cell.regions()[0]), 1. / 48, 1e-15);
      EXPECT_NEAR(measure_of(cell.walls()[0]), std::sqrt(3.) / 8, 1e-15);
      EXPECT_NEAR(measure_of(cell.on_side(0).regions()[0]), 1. / 8, 1e-15);
      EXPECT_EQ(cell.on_side(1).n_parts(), 0U);
    }

    TEST(Dissection, JoinsCornersAlongTheDiagonalAlone)
    {
      EXPECT_EQ(Dissection<2>(OneCell<2>(1, {-1., 1., 1., -1.}), {}).n_parts(),
                1U);
      EXPECT_EQ(Dissection<2>(OneCell<2>(1, {1., -1., -1., 1.}), {}).n_parts(),
                2U);
    }

    TEST(Dissection, KeepsAWallOfNoThickness)
    {
      const Dissection<2> cell(
        OneCell<2>(2, {-1., 0., -1., -1., 0., -1., -1., 0., -1.}), {});
      ASSERT_EQ(cell.n_parts(), 2U);
      for (unsigned int part = 0; part < 2; ++part)
        {
          EXPECT_EQ(cell.regions()[part].size(), 1U);
          EXPECT_EQ(measure_of(cell.regions()[part]), 0.5);
          EXPECT_EQ(measure_of(cell.walls()[part]), 1.);
          EXPECT_EQ(cell.part_behind(cell.on_side(2), part), part);
        }
    }

    TEST(Dissection, ClosesEachPartOfARandomCell)
    {
      Random random(4);
      for (unsigned int trial = 0; trial < 50; ++trial)
        {
          std::vector<double> values(64);
          for (double &value : values)
            value = std::round(random(-2., 4.));
          const Dissection<3> cell(OneCell<3>(3, values), {});

          // The divergence theorem for the field x.
          std::vector<double> fluxes(cell.n_parts());
          for (unsigned int side = 1; side < 6; side += 2)
            {
              const Dissection<3> face = cell.on_side(side);
              for (unsigned int part = 0; part < face.n_parts(); ++part)
                fluxes[cell.part_behind(face, part)] +=
                  measure_of(face.regions()[part]);
            }
          const auto walls   = cell.walls();
          const auto regions = cell.regions();
          for (unsigned int part = 0; part < cell.n_parts(); ++part)
            {
              for (const Flat<3> &wall : walls[part])
                fluxes[part] += wall.measure() * (wall.normal * wall.center());
              EXPECT_NEAR(fluxes[part], 3. * measure_of(regions[part]), 1e-13);
            }
        }
    }
  } // namespace
} // namespace cutwind::testing
