#include <cutwind/input/command_line.h>

#include "../expression/refusal.h"

namespace cutwind::input_tests
{
  TEST(CommandLine, TakesOptionsInAnyOrderAndBothForms)
  {
    const auto line = CommandLine::parse({"--set",
                                          "Mesh/Cells=80",
                                          "a.prm",
                                          "--set=Constants/a=-1",
                                          "--output",
                                          "out",
                                          "--threads=3",
                                          "--resume"});
    EXPECT_EQ(line.action, CommandLine::Action::solve);
    EXPECT_EQ(line.file, "a.prm");
    EXPECT_EQ(line.overrides,
              (std::vector<std::string>{"Mesh/Cells=80", "Constants/a=-1"}));
    EXPECT_EQ(line.output_directory, "out");
    EXPECT_EQ(line.threads, 3U);
    EXPECT_TRUE(line.resume);
    EXPECT_EQ(CommandLine::parse({"--", "-a=1.prm"}).file, "-a=1.prm");
  }

  TEST(CommandLine, KnowsItsActions)
  {
    using Action = CommandLine::Action;
    EXPECT_EQ(CommandLine::parse({"a.prm", "--validate"}).action,
              Action::validate);
    EXPECT_EQ(CommandLine::parse({"-h"}).action, Action::help);
    EXPECT_EQ(CommandLine::parse({"a.prm", "--help", "--validate"}).action,
              Action::help);
    EXPECT_EQ(CommandLine::parse({"--version"}).action, Action::version);
    EXPECT_EQ(CommandLine::parse({"--print-parameters"}).action,
              Action::print_parameters);
  }

  TEST(CommandLine, NamesTheCauseOfAFault)
  {
    const std::vector<std::pair<std::vector<std::string>, std::string>> cases =
      {{{}, "No parameter file"},
       {{"a", "b"}, "only one"},
       {{"a", "--set", "Time", "stepping/CFL=1"}, "quotation marks"},
       {{"a", "--valdiate"}, "Did you mean --validate"},
       {{"a", "–resume"}, "Did you mean --resume"},
       {{"a", "--resume=no"}, "takes no value"},
       {{"a", "--output"}, "needs a value"},
       {{"a", "--output", "--resume"}, "needs a value"},
       {{"a", "--threads", "0"}, "1 to 4096"},
       {{"a", "--threads", "-1"}, "1 to 4096"},
       {{"a", "--threads", "2x"}, "1 to 4096"},
       {{"a", "--threads", "99999999999"}, "1 to 4096"},
       {{"a", "--print-parameters"}, "neither a file"}};
    for (const auto &entry : cases)
      expect_refusal([&]() { CommandLine::parse(entry.first); },
                     {entry.second});
  }
} // namespace cutwind::input_tests
