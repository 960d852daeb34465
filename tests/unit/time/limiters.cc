#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    /// The paper's Test 5.
    Settings
    front_on_ramp()
    {
      return ramp(30.) + cells(30) + end_time(0.4) +
             exact("if((x-x0)*cos(g)+y*sin(g)-(1-(y*cos(g)-(x-x0)*sin(g))/"
                   "2)*t<4/15, 1, 0)");
    }

    TEST(TimeLimiters, BarthJespersenBoundsTheMeans)
    {
      const Outcome outcome = run(front_on_ramp() + method("dod-trajectory") +
                                  limiter("barth-jespersen"));
      EXPECT_GE(outcome.means.min, -1e-8);
      EXPECT_LE(outcome.means.max, 1. + 1e-8);
      EXPECT_LT(outcome.mass_defect, 1e-12);
      EXPECT_GT(run(front_on_ramp() + method("dod-trajectory")).means.max,
                1.01);
    }

    TEST(TimeLimiters, BarthJespersenKeepsALinearFunction)
    {
      const Settings linear =
        ramp(30., "1") + cells(20) + exact("x+2*y-(cos(g)+2*sin(g))*t") +
        Settings{{"Geometry/Level set", "-1"}, {"Mesh/Periodic", "none"}};
      EXPECT_LT(run(linear + limiter("barth-jespersen")).errors.linf, 1e-12);
    }

    void
    expect_bounded(const char        *name,
                   const Settings    &settings,
                   const unsigned int highest_degree = 3)
    {
      double overshoot = 0.;
      double defect    = 0.;
      for (unsigned int k = 0; k <= highest_degree; ++k)
        {
          const Outcome outcome = run(settings + limiter("bounds") + degree(k));
          overshoot             = std::max({overshoot,
                                            -outcome.means.min,
                                            outcome.means.max - 1.,
                                            -outcome.values.min,
                                            outcome.values.max - 1.});
          defect                = std::max(defect, outcome.mass_defect);
        }
      std::cout << name << ": overshoot " << overshoot << ", mass defect "
                << defect << std::endl;
      EXPECT_LT(overshoot, 1e-10) << name;
      EXPECT_LT(defect, 1e-12) << name;
    }

    const Settings wall = {{"Geometry/Embedded boundary", "wall"}};

    TEST(TimeLimiters, BoundsKeepsTheRange)
    {
      const Settings half_annulus =
        annulus() + cells(24) +
        exact("if(x*cos(2*pi*t)+y*sin(2*pi*t)>0.1, 1, 0)");
      expect_bounded("line",
                     split_line("0.1, 0.9", "random", 0.1) +
                       method("dod-patch") +
                       Settings{{"Time stepping/Time step", ""}});
      expect_bounded("ramp, open", front_on_ramp());
      expect_bounded("ramp, wall", front_on_ramp() + wall);
      expect_bounded("annulus, open", half_annulus);
      expect_bounded("annulus, wall", half_annulus + wall);
      expect_bounded("polygonal annulus, wall",
                     half_annulus + wall +
                       Settings{{"Geometry/Level set degree", "1"}});
      expect_bounded("pipe, open",
                     tilted_pipe() + cells(7) + exact("if(x-t<0.3, 1, 0)"));

      Random random(15);
      for (unsigned int trial = 0; trial < 3; ++trial)
        expect_bounded("discs, open",
                       random_problem(Shape::balls, 2, 16, random) +
                         Settings{{"Problem/Initial condition",
                                   "if(sin(9*x)*cos(7*y)>0, 1, 0)"}});
    }

    TEST(TimeLimiters, BoundsKeepsTheOrder)
    {
      for (const auto &[name, settings] :
           std::map<std::string, Settings>{{"ramp, open", ramp(30.)},
                                           {"ramp, wall", ramp(30.) + wall},
                                           {"annulus, open", annulus()},
                                           {"annulus, wall", annulus() + wall}})
        for (unsigned int k = 1; k <= 3; ++k)
          {
            const double order =
              orders(settings + degree(k) + limiter("bounds"),
                     {16, 24, 32, 48, 64})
                .l1;
            std::cout << name << ", degree " << k << ": L1 order " << order
                      << std::endl;
            EXPECT_GT(order, k + 0.7) << name;
          }
    }
  } // namespace
} // namespace cutwind::testing
