#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    /// The solution stays 1 in any flow that the scheme sees as free of
    /// divergence.
    Settings
    constant_in(const std::string &velocity, const unsigned int degree)
    {
      const auto dimension =
        1 + std::count(velocity.begin(), velocity.end(), ';');
      return {{"Dimension", text(dimension)},
              {"Mesh/Cells", dimension == 3 ? "10" : "20"},
              {"Problem/Velocity", velocity},
              {"Problem/Exact solution", "1"},
              {"Discretization/Degree", text(degree)},
              {"Time stepping/End time", "0.2"}};
    }
  } // namespace

  TEST(OperatorDivergence, WarnsWhereConstantsAreDisturbed)
  {
    for (const std::string velocity : {"if(x < 0.51, 1, 2)",
                                       "if(x < 0.5, 1, 2); 0",
                                       "1; 0.5; if(z < 0.51, 1, 2)"})
      for (unsigned int degree = 0; degree <= 3; ++degree)
        {
          SCOPED_TRACE(text(velocity, ", degree ", degree));
          const Outcome outcome = run(constant_in(velocity, degree));
          EXPECT_GT(outcome.errors.linf, 1e-3);
          EXPECT_THAT(outcome.report.warnings,
                      ElementsAre(HasSubstr("a jump")));
        }
  }

  TEST(OperatorDivergence, IsSilentWhereConstantsAreKept)
  {
    for (const std::string velocity :
         {"if(y < 0.5, 1, -1); 0",
          "if(y > 0.37, 1, 0.01); 0",
          "if(y > 0.21+0.3*x, 1, 0.3); if(y > 0.21+0.3*x, 0.3, 0.09)",
          "if(z > 0.21+0.3*x, 1, 0); 0.5; if(z > 0.21+0.3*x, 0.3, 0)",
          "tanh((y-0.21-0.3*x)/0.1); 0.3*tanh((y-0.21-0.3*x)/0.1)",
          "sin(9*x)*cos(9*y); -cos(9*x)*sin(9*y)",
          "sin(3*x)*cos(3*z); cos(4*z) + x^2; -cos(3*x)*sin(3*z)"})
      for (unsigned int degree = 0; degree <= 3; ++degree)
        {
          SCOPED_TRACE(text(velocity, ", degree ", degree));
          const Outcome outcome = run(constant_in(velocity, degree));
          EXPECT_LT(outcome.errors.linf, 1e-9);
          EXPECT_THAT(outcome.report.warnings, IsEmpty());
        }
  }

  // The flux of this cell's upper face exceeds that of its lower one by h.
  TEST(ParallelDivergence, GivesTheSizeAndThePlace)
  {
    const Settings step =
      constant_in("if(x > 0.61 && y > 0.8 && y < 0.85, 2, 1); 0", 0);
    EXPECT_THAT(run(step, MPI_COMM_WORLD).report.warnings,
                ElementsAre(AllOf(HasSubstr("near (0.625, 0.825)"),
                                  HasSubstr("of size 20 "))));
  }
} // namespace cutwind::testing
