#include <cutwind/base/exceptions.h>

#include <cutwind/input/contradictions.h>
#include <cutwind/input/encoding.h>
#include <cutwind/input/file_loader.h>
#include <cutwind/input/idle_settings.h>
#include <cutwind/input/interpreter.h>
#include <cutwind/input/parameter_file.h>
#include <cutwind/input/spelling.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  struct ParameterFile::Implementation
  {
    input::Settings settings;
  };

  namespace
  {
    using namespace input;

    Parameters
    checked_parameters(const Settings           &settings,
                       std::vector<std::string> &warnings)
    {
      Parameters parameters = interpret(settings, warnings);
      refuse_contradictions(parameters, settings);
      return parameters;
    }

    /// A message about such a value points to the part of the study that gave
    /// it.
    Settings
    varied(Settings settings, const Variation &variation)
    {
      for (const auto &[name, value] : variation.constants)
        settings.apply({Statement::Kind::set,
                        settings["Study/Sweep"].origin,
                        {"Constants", name},
                        to_text(value)});

      if (variation.cells)
        {
          const Constants          constants = settings.evaluate_constants();
          const auto               items     = settings["Mesh/Cells"].items();
          std::vector<std::string> counts;
          for (const Setting &item : items)
            {
              const double ratio = item.positive_number(constants) /
                                   items[0].positive_number(constants);
              counts.push_back(
                to_text(std::max(1., std::round(ratio * *variation.cells))));
            }
          settings.apply({Statement::Kind::set,
                          settings["Study/Cells"].origin,
                          {"Mesh", "Cells"},
                          join(counts, ", ")});
        }
      return settings;
    }

    /// A fault of the last run must not wait for the others to finish. The
    /// limits bind on the finest mesh.
    void
    check_runs(const ParameterFile &file, const Parameters::Study &study)
    {
      Variation variation;
      if (study.kind == Parameters::StudyKind::convergence)
        {
          variation.cells =
            *std::max_element(study.cells.begin(), study.cells.end());
          file.parameters(variation);
        }
      if (!study.sweep)
        return;

      for (const double value : study.sweep->values)
        try
          {
            variation.constants[study.sweep->constant] = value;
            file.parameters(variation);
          }
        catch (const InputError &error)
          {
            throw InputError(
              std::string(error.what()) + " Study/Sweep leads to this with " +
              study.sweep->constant + " = " + to_text(value) + ".");
          }
    }
  } // namespace

  ParameterFile
  ParameterFile::read(const std::string              &path,
                      const std::vector<std::string> &overrides,
                      const Choices                  &choices)
  {
    return read(path, overrides, choices, read_bytes);
  }

  ParameterFile
  ParameterFile::read(const std::string              &path,
                      const std::vector<std::string> &overrides,
                      const Choices                  &choices,
                      const FileReader               &reader)
  {
    Settings settings(choices, path);
    load_file(path, reader, settings);
    for (const std::string &text : overrides)
      settings.apply(parse_override(text));
    const Parameters parameters =
      checked_parameters(settings, settings.warnings);
    warn_of_idle_settings(parameters, settings);

    ParameterFile file;
    file.implementation = std::make_shared<const Implementation>(
      Implementation{std::move(settings)});
    check_runs(file, parameters.study);
    return file;
  }

  ParameterFile
  ParameterFile::parse(const std::string              &text,
                       const std::vector<std::string> &overrides,
                       const Choices                  &choices)
  {
    const std::string name = "<text>";
    return read(name, overrides, choices, [&](const std::string &path) {
      return path == name ? text : read_bytes(path);
    });
  }

  std::string
  ParameterFile::commented_defaults(const Choices &choices)
  {
    return "# To run this file, fill in Velocity, End time and the data of the "
           "Problem.\n"
           "# Any number may be an expression of the Constants.\n\n" +
           print_prm(choices, {}, true);
  }

  Parameters
  ParameterFile::parameters(const Variation &variation) const
  {
    std::vector<std::string> already_given;
    return checked_parameters(varied(implementation->settings, variation),
                              already_given);
  }

  std::string
  ParameterFile::resolved(const Variation &variation) const
  {
    return varied(implementation->settings, variation).print();
  }

  const std::vector<std::string> &
  ParameterFile::warnings() const
  {
    return implementation->settings.warnings;
  }
} // namespace cutwind
