// Orders of dod-patch at its automatic step.
#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    void
    expect_orders(const char                      *name,
                  const Settings                  &settings,
                  const std::vector<unsigned int> &meshes,
                  const double                     l1_excess,
                  const std::optional<double>      linf_excess)
    {
      for (unsigned int k = 1; k <= 3; ++k)
        {
          const Errors order = orders(settings + degree(k) +
                                        Settings{{"Time stepping/CFL", "0.9"}},
                                      meshes);
          std::cout << name << ", degree " << k << ": L1 order " << order.l1
                    << ", Linf order " << order.linf << std::endl;
          EXPECT_GE(order.l1, k + l1_excess) << name;
          if (linf_excess)
            {
              EXPECT_GE(order.linf, k + *linf_excess) << name;
            }
        }
    }

    TEST(Orders, Ramp)
    {
      expect_orders("ramp", ramp(30.), {16, 24, 32, 48, 64, 96}, 0.85, 0.4);
    }

    TEST(Orders, Annulus)
    {
      expect_orders("annulus", annulus(), {16, 24, 32, 48, 64, 96}, 0.85, 0.4);
    }

    TEST(Orders, TiltedPipe)
    {
      expect_orders("pipe", tilted_pipe(), {6, 12}, 0.8, 0.4);
    }

    TEST(DISABLED_Orders, TiltedPipe)
    {
      // The stages' inflow data has an error of order 2 in time. At degree 3 it
      // rules the maximum norm beside the inflow, except with rk4-consistent.
      const std::vector<unsigned int> meshes = {8, 12, 16, 24, 32};
      expect_orders("pipe", tilted_pipe(), meshes, 0.8, std::nullopt);
      const double order =
        orders(tilted_pipe() + degree(3) +
                 Settings{{"Time stepping/Scheme", "rk4-consistent"}},
               meshes)
          .linf;
      std::cout << "pipe, rk4-consistent: Linf order " << order << std::endl;
      EXPECT_GE(order, 3.4);
    }

    TEST(Orders, VelocityThatIsNoPolynomial)
    {
      // The streamlines are y - 0.1 sin(4 x) = const, and the speed along x
      // is 1.
      const Settings wavy = {{"Geometry/Level set", "0.23+0.1*sin(4*x)-y"},
                             {"Geometry/Level set degree", "4"},
                             {"Problem/Velocity", "1; 0.4*cos(4*x)"},
                             {"Problem/Exact solution",
                              "sin(4*(x-t))*cos(3*(y-0.1*sin(4*x)))"},
                             {"Time stepping/End time", "0.4"}};
      expect_orders("wavy wall", wavy, {12, 18, 24, 36, 48}, 0.85, 0.);
    }

    TEST(Orders, ConsistentInflowKeepsOrderFourOnFineMeshes)
    {
      const Errors order =
        orders(ramp(30.) + degree(3) +
                 Settings{{"Time stepping/Scheme", "rk4-consistent"}},
               {32, 64, 128, 192});
      std::cout << "ramp, rk4-consistent: L1 order " << order.l1
                << ", Linf order " << order.linf << std::endl;
      EXPECT_GE(order.l1, 3.95);
      EXPECT_GE(order.linf, 3.4);
    }

    TEST(Orders, ExtendedPatches)
    {
      EXPECT_GE(orders(ramp(30.) + degree(0), {32, 64, 128}).l1, 0.85);
      EXPECT_GE(orders(ramp(30.) +
                         Settings{{"Stabilization/Patch sources", "extend"}},
                       {16, 32, 64})
                  .l1,
                1.85);
    }

    TEST(Orders, DodTrajectoryOnCurvedStreamlines)
    {
      EXPECT_GE(orders(annulus() + method("dod-trajectory"), {20, 40, 80}).l1,
                1.85);
    }
  } // namespace
} // namespace cutwind::testing
