#include <cutwind/simulation/domain.h>
#include <cutwind/space/band.h>
#include <cutwind/space/field.h>
#include <cutwind/time/monitor.h>
#include <cutwind/time/stepper.h>

#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    /// du/dt = v and dv/dt = -u on a cut mesh, from u = x and v = 2.
    struct Oscillator : Operator
    {
      Oscillator()
        : domain(parameters_of({{"Geometry/Level set", "y - 0.7"},
                                {"Mesh/Cells", "12"},
                                {"Problem/Velocity", "1; 0"},
                                {"Problem/Initial condition", "0"},
                                {"Time stepping/End time", "1"}}),
                 MPI_COMM_WORLD)
        , space(domain.geometry, 1)
        , layout(domain.geometry, Band(domain.geometry), 1, {}, 2)
        , solution(layout.make_vector())
      {
        for (const unsigned int c : {0, 1})
          project(space,
                  layout,
                  DataRules<2>(space, Expression(c == 0 ? "x" : "2", 2), 0.),
                  solution,
                  c);
      }

      Budget
      apply(const Stage &stage, Vector &input, Vector &result) const override
      {
        layout.update_ghosts(input);
        for (const Slot slot : layout.owned_slots())
          for (unsigned int i = 0; i < 6; ++i)
            {
              const std::size_t own = layout.position(slot, i);
              double            sum = stage.input_weight * input[own] +
                           (i < 3 ? stage.step : -stage.step) *
                             input[layout.position(slot, (i + 3) % 6)];
              for (unsigned int a = 0; a < stage.n_addends; ++a)
                sum +=
                  stage.addends[a].weight * (*stage.addends[a].vector)[own];
              result[own] = sum;
            }
        return Budget(1, 2);
      }

      Stepper
      stepper(const double end_time, const double wanted, Filter &filter) const
      {
        return {
          {end_time, 0., 0, 0., [wanted](const Vector &) { return wanted; }},
          find_scheme("rk4", 1).create(
            {layout, *this, {}, {&filter}, wanted, 0.})};
      }

      const Domain<2> domain;
      const Space<2>  space;
      const Layout    layout;
      Vector          solution;
    };

    struct StepLimit : Filter
    {
      explicit StepLimit(const double longest)
        : longest(longest)
      {}

      bool
      apply(Vector &, const double euler_step) override
      {
        return euler_step <= longest;
      }

      const double longest;
    };

    TEST(ParallelStepper, HalvesRejectedStepsAndEndsOnTime)
    {
      Oscillator problem;
      StepLimit  limit(0.03);
      Stepper    stepper = problem.stepper(M_PI / 2., 0.1, limit);
      while (!stepper.is_finished())
        ASSERT_TRUE(stepper.advance(problem.solution));
      EXPECT_EQ(stepper.time, M_PI / 2.);
      EXPECT_EQ(stepper.steps, 63U);
      EXPECT_GT(stepper.rejected_steps, 100U);

      const Statistics end =
        Monitor(problem.layout, {}).measure(problem.solution, Budget(1, 2));
      EXPECT_NEAR(end.integrals[0], 1.4, 1e-7);
      EXPECT_NEAR(end.integrals[1], -0.35, 1e-7);
      EXPECT_NEAR(end.l2_norm, std::sqrt(0.7 * (4. + 1. / 3)), 1e-7);
      const Field<2> second{problem.space, problem.layout, problem.solution, 1};
      EXPECT_LT(second.errors(Expression("-x", 2), 0.).linf, 1e-7);
    }

    TEST(Stepper, GivesUpOnAStepThatCollapses)
    {
      Oscillator   problem;
      StepLimit    limit(0.);
      const Vector before  = problem.solution;
      Stepper      stepper = problem.stepper(1., 0.1, limit);
      EXPECT_FALSE(stepper.advance(problem.solution));
      EXPECT_EQ(stepper.time, 0.);
      EXPECT_TRUE(problem.solution == before);
    }
  } // namespace
} // namespace cutwind::testing
