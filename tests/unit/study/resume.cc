#include <cutwind/input/declarations.h>

#include <cutwind/study/resume.h>

#include <gtest/gtest.h>

#include "../input/samples.h"

namespace cutwind::input_tests
{
  namespace
  {
    const std::string split_line = R"(set Dimension = 1
      set Constants              = a=1
      set Mesh/Split interval    = 0, 0.5
      set Problem/Velocity       = 1
      set Problem/Exact solution = x - t
      set Time stepping/End time = 1
    )";

    const std::string square = R"(set Problem/Velocity = 1; 1
      set Time stepping/End time = 1
      set Boundaries/Inlets      = x-min
      set Boundaries/Outlets     = x-max
    )";

    const std::string gas = R"(set Problem/Equation = euler
      set Problem/Initial condition = 1; 0; 0; 1
      set Time stepping/End time    = 1
    )";

    const std::string sound = R"(set Problem/Equation = acoustics
      set Time stepping/End time = 1
    )";

    const std::string viscous = R"(set Flow/Model = stokes
      set Time stepping/End time = 1
    )";

    /// Tries some texts for @p entry in the file @p base, and returns the
    /// parameters for the first that is accepted and changes its value.
    std::optional<Parameters>
    with_another_value(const std::string        &base,
                       const input::Declaration &entry,
                       input::Declarations      &declarations)
    {
      const auto value_in = [&](const Parameters &parameters) {
        declarations.parameters = parameters;
        return entry.value_text(parameters.dimension);
      };

      std::vector<std::string> texts = entry.syntax.choices;
      texts.insert(texts.end(),
                   {"0.25",
                    "2",
                    "3",
                    "0.01",
                    "-2",
                    "x",
                    "0, 1",
                    "2, 2",
                    "a=2",
                    "y-max",
                    "0 to 1, 0 to 2"});
      for (const std::string &text : texts)
        try
          {
            std::vector<std::string> overrides = {entry.path() + "=" + text};
            if (entry.path() == "Dimension")
              overrides.insert(overrides.end(),
                               {"Problem/Velocity=1; 1",
                                "Mesh/Split interval="});
            Parameters changed = read_text(base, overrides).parameters();
            if (value_in(changed) != value_in(read_text(base).parameters()))
              return changed;
          }
        catch (const InputError &)
          {
            continue;
          }
      return std::nullopt;
    }
  } // namespace

  TEST(Resume, RefusesEachSettingThatChangesTheSolution)
  {
    input::Declarations declarations(input::all_settings(choices));
    for (const input::Declaration &entry : declarations.all)
      {
        SCOPED_TRACE(entry.path());

        // The tests of image files and of tables change these.
        bool is_tested =
          entry.path() == "Geometry/File" || entry.path() == "Problem/Tables";
        for (const std::string &base :
             {split_line, square, viscous, gas, sound})
          {
            const Parameters       before = read_text(base).parameters();
            const CheckpointHeader header = defining_settings(before);
            ASSERT_EQ(changed_settings(header, before), "");
            if (!entry.changes_solution)
              {
                EXPECT_EQ(header.count(entry.checkpoint_key), 0U);
                is_tested = true;
              }
            if (is_tested)
              break;

            const auto after = with_another_value(base, entry, declarations);
            const std::string key = entry.path() == "Constants" ?
                                      "Constants/a" :
                                      entry.checkpoint_key;
            is_tested             = after.has_value();
            EXPECT_EQ(changed_settings(header, after.value_or(before))
                          .find(key + " was") != std::string::npos,
                      is_tested);
          }
        EXPECT_TRUE(is_tested) << "None of the test's texts fits this setting.";
      }
  }

  TEST(Resume, TakesTheDefaultForASettingThatTheCheckpointLacks)
  {
    const auto with = [](const std::string &text) {
      return read_text(ramp, {text}).parameters();
    };
    CheckpointHeader header = defining_settings(with("Output/Snapshots=1"));
    ASSERT_EQ(header.erase("Stabilization/Rho"), 1U);
    EXPECT_EQ(changed_settings(header, with("Stabilization/Rho=1/2")), "");
    EXPECT_EQ(changed_settings(header, with("Stabilization/Rho=1")),
              " Stabilization/Rho was not set and is now \"1\".");

    header["Stabilization/Unknown"] = "1";
    EXPECT_NE(changed_settings(header, with("Output/Snapshots=1")), "");
  }

  TEST(Resume, KeepsTheTextsOfFormat1)
  {
    const CheckpointHeader header =
      defining_settings(read_text(split_line,
                                  {"Mesh/Cells=100000",
                                   "Mesh/Random seed=100000",
                                   "Mesh/Periodic=x"})
                          .parameters());
    EXPECT_EQ(header.at("Mesh/Cells"), "1e+05");
    EXPECT_EQ(header.at("Mesh/Random seed"), "100000");
    EXPECT_EQ(header.at("Mesh/Periodic"), "1");
    EXPECT_EQ(header.at("Mesh/Split interval"), "0 0.5");
    EXPECT_EQ(header.at("Problem/Inflow"), "x-t");
  }
} // namespace cutwind::input_tests
