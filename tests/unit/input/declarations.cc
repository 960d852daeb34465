#include <cutwind/input/file_loader.h>
#include <cutwind/input/reading.h>

#include "../expression/refusal.h"
#include "samples.h"

namespace cutwind::input_tests
{
  /// Adds a section of settings that depend on each other.
  class AddedSettings : public testing::Test
  {
  protected:
    /// Reads the ramp with @p lines in an included file, and returns the
    /// warnings.
    std::vector<std::string>
    read_with(const std::string &lines)
    {
      input::Settings settings([this](auto &prm) { declare(prm); },
                               "/a/main.prm");
      input::load_file(
        "/a/main.prm",
        [&](const std::string &path) {
          return path == "/a/main.prm" ? ramp + "include b/more.prm" : lines;
        },
        settings);
      input::Reading reading(settings);
      reading.read_all();
      reading.warn_of_idle_settings();
      resolved = reading.print(false);
      return reading.warnings;
    }

    void
    declare(input::Declarations &prm)
    {
      using namespace input;
      size = 1;
      file.clear();
      fluid.reset();

      all_settings(choices)(prm);
      prm.section = "Scan";
      prm.add("Size", size, count(1, 9), "")
        .automatic("auto", [this](Reading &reading) {
          reading.read("Scan/File");
          return file.empty() ? 1U : 7U;
        });
      prm.add("File", file, input_path(), "")
        .replaces("Time stepping/End time");
      prm.add("Fluid", fluid, or_word("none", number()), "")
        .by_default("")
        .required([this] { return !file.empty(); });
      EXPECT_TRUE(prm.all.back().changes_solution);
    }

    unsigned int          size = 1;
    std::string           file;
    std::optional<double> fluid;
    std::string           resolved;

    const std::string scan = "set Scan/File = c.tif\nset Scan/Fluid = 2\n";
  };

  TEST_F(AddedSettings, APathStartsAtTheFileThatSetsIt)
  {
    read_with(scan);
    EXPECT_EQ(file, "/a/b/c.tif");
    EXPECT_NE(resolved.find("= /a/b/c.tif"), std::string::npos);
  }

  TEST_F(AddedSettings, AnAutomaticValueMayFollowFromALaterSetting)
  {
    read_with("");
    EXPECT_EQ(size, 1U);
    read_with(scan);
    EXPECT_EQ(size, 7U);
    read_with(scan + "set Scan/Size = angle/10");
    EXPECT_EQ(size, 3U);
    expect_refusal([&]() { read_with("set Scan/Size = 10"); },
                   {"more.prm:1: Scan/Size", "from 1 to 9"});
  }

  TEST_F(AddedSettings, ASettingIsRequiredUnderItsCondition)
  {
    expect_refusal([&]() { read_with("set Scan/File = c.tif"); },
                   {"Scan/Fluid", "required"});
  }

  TEST_F(AddedSettings, AReplacedSettingIsIdleAndNotRequired)
  {
    EXPECT_TRUE(read_with(scan + "set Time stepping/End time =").empty());
    EXPECT_NE(read_with(scan + "set Time stepping/End time = 2")
                .at(0)
                .find("End time: has no effect with Scan/File"),
              std::string::npos);
  }
} // namespace cutwind::input_tests
