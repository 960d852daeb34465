// Runs the unit tests. Besides GoogleTest's options it takes --folder=NAME,
// which selects the tests in tests/unit/NAME.

#include <gmock/gmock.h>

#include <deal.II/base/mpi.h>

#include <iostream>
#include <string>

namespace
{
  /// The GoogleTest filter for the tests whose files lie in @p folder.
  std::string
  folder_filter(const std::string &folder)
  {
    const testing::UnitTest &all = *testing::UnitTest::GetInstance();

    std::string filter;
    for (int s = 0; s < all.total_test_suite_count(); ++s)
      for (int t = 0; t < all.GetTestSuite(s)->total_test_count(); ++t)
        {
          const testing::TestInfo &test = *all.GetTestSuite(s)->GetTestInfo(t);
          if (std::string(test.file()).find("unit/" + folder + "/") !=
              std::string::npos)
            filter +=
              std::string(test.test_suite_name()) + "." + test.name() + ":";
        }
    return filter;
  }
} // namespace

int
main(int argc, char **argv)
{
  namespace MPI = dealii::Utilities::MPI;
  const MPI::MPI_InitFinalize mpi(argc, argv, 1);

  // The other ranks print only their failures.
  GTEST_FLAG_SET(brief, MPI::this_mpi_process(MPI_COMM_WORLD) > 0);
  testing::InitGoogleMock(&argc, argv);

  const std::string option = "--folder=";
  for (int i = 1; i < argc; ++i)
    if (const std::string argument = argv[i]; argument.rfind(option, 0) == 0)
      GTEST_FLAG_SET(filter, folder_filter(argument.substr(option.size())));

  const int status = RUN_ALL_TESTS();
  if (testing::UnitTest::GetInstance()->test_to_run_count() == 0 &&
      !GTEST_FLAG_GET(list_tests))
    {
      std::cerr << "No test was selected.\n";
      return 1;
    }
  return status;
}
