// An ordinary problem gets the right answer, or a message that says what is
// wrong.

#include "generator.h"

namespace cutwind::testing
{
  namespace
  {
    /// Returns what became of the problem.
    std::string
    try_problem(const Ordinary &problem)
    {
      const auto simulation =
        Simulation::create(parameters_of(problem.settings), MPI_COMM_SELF);
      const Outcome            outcome  = finish(*simulation);
      std::vector<std::string> warnings = outcome.report.warnings;
      if (const auto growth =
            simulation->check_range(outcome.means, outcome.values))
        warnings.push_back(*growth);

      const double error = problem.error(outcome);
      if (warnings.empty() && error > problem.tolerance &&
          error <= problem.patch_factor * problem.tolerance)
        {
          const Settings short_steps =
            problem.settings + Settings{{"Time stepping/CFL", "0.5"}};
          EXPECT_LE(error, 1.1 * problem.error(run(short_steps)))
            << "wrong by its steps";
          return "as right as its patches allow";
        }
      if (warnings.empty())
        {
          EXPECT_LE(error, problem.tolerance) << "wrong without a warning";
        }
      else
        {
          EXPECT_GT(error, std::min(1e-6, problem.tolerance))
            << "right, but warned: " << warnings[0];
        }
      return text(error <= problem.tolerance ? "right" : "wrong",
                  warnings.empty() ? "" : ", with a warning");
    }

    void
    try_family(const Generator::Family family, const unsigned int quick)
    {
      std::map<std::string, unsigned int> counts;
      for (unsigned int seed = 0; seed < number_of_trials(quick); ++seed)
        {
          const Ordinary problem = Generator(seed, family).problem;
          SCOPED_TRACE(text("Seed ",
                            seed,
                            ", ",
                            problem.kind,
                            ":\n",
                            file_text(problem.settings)));
          try
            {
              ++counts[try_problem(problem)];
            }
          catch (const std::runtime_error &error)
            {
              ADD_FAILURE() << error.what();
            }
        }
      for (const auto &[verdict, count] : counts)
        std::cout << count << ' ' << verdict << std::endl;
    }

    TEST(OrdinaryProblems, AreRightOrSayWhatIsWrong)
    {
      try_family(Generator::Family::advection, 100);
    }

    TEST(OrdinaryProblems, DiffuseRightAtAnyPecletNumber)
    {
      try_family(Generator::Family::diffusion, 24);
    }
  } // namespace
} // namespace cutwind::testing
