// Any number of ranks and threads gives the solution of one.
#include <deal.II/base/multithread_info.h>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    void
    expect_solution_of_one_rank(const Settings &settings)
    {
      SCOPED_TRACE(file_text(settings));
      const auto alone =
        Simulation::create(parameters_of(settings), MPI_COMM_SELF);
      const auto together =
        Simulation::create(parameters_of(settings), MPI_COMM_WORLD);
      const Outcome expected = finish(*alone);
      const Outcome found    = finish(*together);

      EXPECT_EQ(found.report.steps, expected.report.steps);
      EXPECT_EQ(found.report.active_cells, expected.report.active_cells);
      EXPECT_EQ(found.report.stabilized_cells,
                expected.report.stabilized_cells);
      EXPECT_EQ(found.report.warnings, expected.report.warnings);
      EXPECT_EQ(found.report.notes, expected.report.notes);
      EXPECT_NEAR(found.errors.l2, expected.errors.l2, 1e-12);
      EXPECT_LT(found.mass_defect, 1e-12);

      const State       whole = alone->state();
      const State       part  = together->state();
      const std::size_t n     = whole.coefficients.size() / whole.cells.size();
      double            difference = 0.;
      for (std::size_t c = 0; c < part.cells.size(); ++c)
        {
          const std::size_t same = std::lower_bound(whole.cells.begin(),
                                                    whole.cells.end(),
                                                    part.cells[c]) -
                                   whole.cells.begin();
          for (std::size_t i = 0; i < n; ++i)
            difference = std::max(difference,
                                  std::abs(part.coefficients[c * n + i] -
                                           whole.coefficients[same * n + i]));
        }
      EXPECT_LT(difference, 1e-12);
    }

    Settings
    short_ramp(const double angle = 30.)
    {
      return ramp(angle) + cells(44) + end_time(0.1);
    }

    TEST(ParallelRuns, Methods)
    {
      for (unsigned int k = 0; k <= 3; ++k)
        expect_solution_of_one_rank(annulus() + cells(36) + degree(k) +
                                    end_time(0.03));
      expect_solution_of_one_rank(short_ramp() + method("dod-trajectory"));
      expect_solution_of_one_rank(short_ramp() +
                                  Settings{{"Time stepping/Scheme", "theta"}});
      expect_solution_of_one_rank(tilted_pipe() + cells(12) + end_time(0.05));
    }

    // Along a thin channel at a shallow angle, each patch shapes the next.
    TEST(ParallelRuns, PatchesThatDependOnDistantCells)
    {
      for (const char *level_set :
           {"(y-0.5-0.002*x)^2-(0.0005+0.003*x)^2", "0.5-0.015*x-y"})
        expect_solution_of_one_rank(
          short_ramp() + Settings{{"Mesh/Cells", "128, 16"},
                                  {"Geometry/Level set", level_set},
                                  {"Geometry/Level set degree", "2"}});
    }

    TEST(ParallelRuns, PeriodicFaces)
    {
      for (const unsigned int n : {24, 27})
        expect_solution_of_one_rank(
          {{"Mesh/Cells", text(n)},
           {"Mesh/Periodic", "x, y"},
           {"Geometry/Level set", "cos(2*pi*x+0.1)+cos(2*pi*y)-1.2"},
           {"Problem/Velocity", "1; 0.4"},
           {"Problem/Exact solution", "sin(2*pi*(x+y-1.4*t))"},
           {"Time stepping/End time", "0.2"}});
    }

    TEST(ParallelRuns, Limiters)
    {
      const Settings front = exact("if(x*cos(g)+y*sin(g)-t<0.6, 1, 0)");
      expect_solution_of_one_rank(short_ramp() + front +
                                  limiter("barth-jespersen") +
                                  method("dod-trajectory"));
      for (unsigned int k = 1; k <= 3; ++k)
        expect_solution_of_one_rank(short_ramp() + front + limiter("bounds") +
                                    degree(k));
    }

    TEST(ParallelRuns, RankWithNoActiveCell)
    {
      for (const unsigned int n : {8, 32})
        {
          const Settings corner =
            short_ramp() + cells(n) + limiter("bounds") +
            Settings{{"Geometry/Level set", "(x-0.12)^2+(y-0.12)^2-0.01"},
                     {"Geometry/Level set degree", "2"}};
          expect_solution_of_one_rank(corner);
          expect_solution_of_one_rank(
            corner + Settings{{"Time stepping/Scheme", "theta"}});
          expect_solution_of_one_rank(
            tilted_pipe() + cells(n / 2) + end_time(0.05) +
            Settings{{"Geometry/Level set", "x^2+y^2+z^2-0.1"}});
        }
    }

    TEST(Threads, GiveTheSameBits)
    {
      const unsigned int before = dealii::MultithreadInfo::n_threads();
      const auto         solve  = [](const unsigned int threads) {
        dealii::MultithreadInfo::set_thread_limit(threads);
        const auto simulation =
          Simulation::create(parameters_of(annulus() + cells(160) + degree(3) +
                                           limiter("bounds") + end_time(0.004)),
                             MPI_COMM_SELF);
        finish(*simulation);
        return simulation->state();
      };
      const State one = solve(1);
      for (const unsigned int threads : {2, 5})
        {
          const State several = solve(threads);
          EXPECT_TRUE(several.coefficients == one.coefficients);
          EXPECT_EQ(several.outflow, one.outflow);
        }
      dealii::MultithreadInfo::set_thread_limit(before);
    }
  } // namespace
} // namespace cutwind::testing
