#include <cutwind/input/limits.h>

#include <boost/algorithm/string/replace.hpp>

#include <filesystem>
#include <fstream>

#include "../expression/refusal.h"
#include "samples.h"

namespace cutwind::input_tests
{
  namespace
  {
    std::string
    ramp_with(const std::string &part, const std::string &replacement)
    {
      EXPECT_NE(ramp.find(part), std::string::npos) << part;
      return boost::algorithm::replace_all_copy(ramp, part, replacement);
    }

    /// UTF-16 or UTF-32 from ASCII.
    std::string
    widened(const std::string &text,
            const std::size_t  zeros_before,
            const std::size_t  zeros_after)
    {
      std::string bytes;
      for (const char c : text)
        bytes.append(zeros_before, '\0').append(1, c).append(zeros_after, '\0');
      return bytes;
    }

    void
    expect_the_ramp(const std::vector<std::string> &texts)
    {
      for (const std::string &text : texts)
        {
          const ParameterFile file = read_text(text);
          EXPECT_EQ(file.resolved(), read_text(ramp).resolved()) << text;
          EXPECT_TRUE(file.warnings().empty()) << text;
        }
    }

    void
    expect_file_refused(const std::string              &text,
                        const std::vector<std::string> &parts)
    {
      expect_refusal([&]() { read_text(text); }, parts);
    }

    const std::string ramp_json = R"json({
  "Constants": {"angle": 30, "gamma": "angle*pi/180", "x0": 0.2001},
  "Mesh": {"Cells": "20, 10"},
  "Geometry": {"Level set": "(x-x0)*sin(gamma) - y*cos(gamma)"},
  "Problem": {
    "Velocity": ["cos(gamma)", "sin(gamma)"],
    "Exact solution": "sin(x - t)"
  },
  "Stabilization": {"Method": "dod-trajectory"},
  "Study": {},
  "Time_20stepping": {
    "End_20time": {"value": "0.5", "default_value": "", "documentation": "a: \"b\""}
  },
  "Output": {"Snapshots": "auto"}
})json";
  } // namespace

  TEST(FileForms, EncodingsGiveTheCleanFile)
  {
    expect_the_ramp({"\xEF\xBB\xBF" + ramp,
                     "\xFF\xFE" + widened(ramp, 0, 1),
                     "\xFE\xFF" + widened(ramp, 1, 0),
                     "\xFF\xFE" + widened(ramp_json, 0, 1),
                     widened(ramp, 0, 1),
                     widened(ramp, 1, 0),
                     widened(ramp, 0, 3),
                     widened(ramp, 3, 0),
                     ramp_with("A ramp", "30\xB0, M\xFCller \xE9"),
                     ramp_with("End time", "End\xA0time")});
  }

  TEST(FileForms, LineEndsGiveTheCleanFile)
  {
    expect_the_ramp({ramp_with("\n", "\r\n"),
                     ramp_with("\n", "\r"),
                     ramp_with("\n", " \t\r\r\n"),
                     ramp.substr(0, ramp.size() - 1),
                     ramp + "\x1A"});
  }

  TEST(FileForms, SpellingsGiveTheCleanFile)
  {
    expect_the_ramp(
      {ramp_with("set End time", "SET\tend  TIME"),
       ramp_with("End time = ", "End\u00A0time\u00A0=\u00A0"),
       ramp_with("End time", "end_time"),
       ramp_with("subsection Time stepping", "Subsection time-stepping"),
       ramp_with("\nend", "\nEND # of it"),
       ramp_with("dod-trajectory", "DoD Trajectory"),
       ramp_with("dod-trajectory", "“dod–trajectory”"),
       ramp_with("x - t", "x − t"),
       ramp_with("0.5", "\"0.5\"")});
  }

  TEST(FileForms, ContinuedLinesGiveTheCleanFile)
  {
    expect_the_ramp(
      {ramp_with("- y*cos", "\\\n      - y*cos"),
       ramp_with("- y*cos", "\\  # first\r\n # second\r\n - y*cos")});
    EXPECT_EQ(read_text(ramp_with("A ramp", "in C:\\runs\\")).resolved(),
              read_text(ramp).resolved());
    expect_file_refused(ramp_with("- y*cos", "\n - y*cos"),
                        {"main.prm:8:", "\\"});
    expect_file_refused(ramp + "set Dimension = \\",
                        {"main.prm:19:", "missing"});
  }

  TEST(FileForms, JsonGivesTheCleanFile)
  {
    expect_the_ramp({ramp_json, "\n " + ramp_json});
    EXPECT_EQ(read_files(
                {{"main.prm",
                  R"({"include": "b.prm", "Mesh": {"Cells": [3, 4]}})"},
                 {"b.prm", ramp}})
                .parameters()
                .mesh.cells[1],
              4U);
  }

  TEST(FileForms, FaultsOfJsonHaveTheirLine)
  {
    const auto with = [](const std::string &part,
                         const std::string &replacement) {
      return boost::algorithm::replace_all_copy(ramp_json, part, replacement);
    };
    expect_file_refused(with("Snapshots", "Snapshot"),
                        {"main.prm:14:", "Output/Snapshots"});
    expect_file_refused(with("x - t", "x - q"),
                        {"main.prm:7: Problem/Exact solution"});
    expect_file_refused(with("\"Study\": {},", "\"Study\": {}"),
                        {"main.prm:11:", "JSON"});
    expect_file_refused(with("\"auto\"}", "null}"), {"main.prm:14:", "null"});
    expect_file_refused("{\"a\":" + std::string(100000, '['), {"16 levels"});
  }

  TEST(FileForms, FaultsOfStructureHaveTheirLine)
  {
    expect_file_refused(
      ramp_with("Cells", "Celsl"),
      {"main.prm:4:", "Mesh/Celsl", "nearest is \"Mesh/Cells\""});
    expect_file_refused(ramp_with("set Method", "set Degree"),
                        {"main.prm:14:", "Discretization/Degree"});
    expect_file_refused(ramp_with("Geometry", "Geometrie"),
                        {"main.prm:6:", "\"Geometry\""});
    expect_file_refused(ramp_with("set Cells", "Cells"),
                        {"main.prm:4:", "set Name = value"});
    expect_file_refused(ramp_with("Cells =", "Cells"),
                        {"main.prm:4:", "set Name = value"});
    expect_file_refused(ramp_with("10\nend", "10\n"),
                        {"main.prm:6:", "\"Mesh\" has no \"end\""});
    expect_file_refused(ramp + "end", {"main.prm:19:", "no subsection"});
    expect_file_refused(ramp + "subsection Mesh",
                        {"main.prm:19:", "no \"end\""});
    expect_file_refused(ramp + "set Output/Directory = caf\xE9",
                        {"main.prm:19:", "UTF-8"});
    expect_file_refused(ramp + std::string(9, '\0'), {"not text"});
    expect_file_refused("\xFF\xFE" + widened(ramp, 0, 1) + "x", {"damaged"});
    expect_file_refused("<?xml version=\"1.0\"?>", {"XML"});
    expect_file_refused("", {"main.prm: Problem/Velocity", "required"});
  }

  TEST(FileForms, AKeyTwiceInOneFileWarnsWithBothLines)
  {
    const ParameterFile file = read_text(ramp + "set mesh/cells = 7");
    EXPECT_EQ(file.parameters().mesh.cells[0], 7U);
    ASSERT_EQ(file.warnings().size(), 1U);
    EXPECT_NE(file.warnings()[0].find(
                "Mesh/Cells is set twice, on lines 4 and 19"),
              std::string::npos);

    EXPECT_TRUE(
      read_files({{"main.prm", "include b\ninclude b\nset Mesh/Cells = 7"},
                  {"b", ramp}},
                 {"Mesh/Cells=8"})
        .warnings()
        .empty());
  }

  TEST(FileForms, IncludesAreRelativeToTheIncludingFile)
  {
    std::string name = testing::TempDir() + "cutwind-input-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    const std::filesystem::path folder = name;
    std::filesystem::create_directory(folder / "common files");
    std::ofstream(folder / "main.prm")
      << "set Problem/Velocity = 1; 2; z\ninclude common files/base.prm\n";
    std::ofstream(folder / "common files/base.prm")
      << "set Dimension = 3\nset Problem/Initial condition = 1\n"
         "subsection Time stepping\ninclude time.prm\nend\n";
    std::ofstream(folder / "common files/time.prm") << "set End time = 4\n";

    const Parameters parameters =
      ParameterFile::read(folder / "main.prm", {}, choices).parameters();
    EXPECT_EQ(parameters.dimension, 3U);
    EXPECT_EQ(parameters.time_stepping.end_time, 4.);

    expect_refusal(
      [&]() { ParameterFile::read(folder / "none.prm", {}, choices); },
      {"none.prm", "No such file"});
    expect_refusal([&]() { ParameterFile::read(folder, {}, choices); },
                   {"directory"});
    std::filesystem::resize_file(folder / "main.prm", 100 * limits::file_bytes);
    expect_refusal(
      [&]() { ParameterFile::read(folder / "main.prm", {}, choices); },
      {"limit of 1048576"});
    std::filesystem::remove_all(folder);
  }

  TEST(FileForms, IncludesCannotRunAway)
  {
    expect_file_refused("\ninclude ./main.prm",
                        {"main.prm:2:", "includes itself"});
    expect_file_refused("include gone.prm", {"main.prm:1: include gone.prm"});
    expect_refusal(
      []() {
        read_files({{"main.prm", "include b"}, {"b", "include main.prm"}});
      },
      {"b:1:", "includes itself"});

    // File i includes file i + 1, as often as given.
    const auto read_chain = [](const unsigned int length,
                               const unsigned int copies) {
      std::map<std::string, std::string> files = {{"main.prm", "include 1"},
                                                  {std::to_string(length),
                                                   ramp}};
      for (unsigned int i = 1; i < length; ++i)
        for (unsigned int copy = 0; copy < copies; ++copy)
          files[std::to_string(i)] += "include " + std::to_string(i + 1) + "\n";
      read_files(files);
    };
    EXPECT_NO_THROW(read_chain(limits::include_depth, 1));
    expect_refusal([&]() { read_chain(limits::include_depth + 1, 1); },
                   {"limit of 16"});
    expect_refusal([&]() { read_chain(limits::include_depth, 10); },
                   {"limit of 256"});
  }
} // namespace cutwind::input_tests
