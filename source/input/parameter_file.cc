#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/file_loader.h>
#include <cutwind/input/parameter_file.h>
#include <cutwind/input/properties_settings.h>
#include <cutwind/input/reading.h>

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

    /// The settings of one run of a study. A message about a varied value
    /// points to the line of the study that gave it.
    Settings
    varied(Settings settings, const Variation &variation)
    {
      for (const auto &[name, value] : variation.constants)
        settings.apply({Statement::Kind::set,
                        settings["Study/Sweep"].origin,
                        {"Constants", name},
                        to_text(value)});

      if (!variation.checkpoint.empty())
        {
          const Declarations declared(settings.declare);
          for (const Declaration &entry : declared.all)
            if (const Setting &setting = settings[entry.path()];
                entry.follows_checkpoint && setting.is(entry.default_text))
              {
                const auto stored =
                  variation.checkpoint.find(entry.checkpoint_key);
                std::string text = stored != variation.checkpoint.end() ?
                                     stored->second :
                                     entry.initial_text(1);

                // A checkpoint has no commas in a list of counts.
                if (text.find_first_not_of("0123456789 ") == std::string::npos)
                  std::replace(text.begin(), text.end(), ' ', ',');
                settings.apply({Statement::Kind::set,
                                setting.origin,
                                {entry.section, entry.name},
                                text.empty() ? "none" : text});
              }
        }

      if (variation.cells)
        {
          Reading reading(settings);
          reading.read("Constants");
          reading.read("Dimension");
          const Parameters &base = reading.read("Mesh/Cells");

          std::vector<std::string> counts;
          for (unsigned int d = 0; d < base.dimension; ++d)
            {
              const double ratio = 1. * base.mesh.cells[d] / base.mesh.cells[0];
              counts.push_back(
                to_text(std::max(1., std::round(ratio * *variation.cells))));
            }
          settings.apply({Statement::Kind::set,
                          settings["Study/Cells"].origin,
                          {"Mesh", "Cell size"},
                          ""});
          settings.apply({Statement::Kind::set,
                          settings["Study/Cells"].origin,
                          {"Mesh", "Cells"},
                          join(counts, ", ")});
        }
      return settings;
    }

    /// Reads the settings of all runs of a study, so that a fault in the last
    /// is found before the first starts. Of the meshes, the finest suffices.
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
    Settings settings(all_settings(choices), path);
    load_file(path, reader, settings);
    for (const std::string &text : overrides)
      settings.apply(parse_override(text));
    settle_for_properties(settings);
    Reading reading(settings);
    reading.read_all();
    reading.warn_of_idle_settings();
    settings.warnings.insert(settings.warnings.end(),
                             reading.warnings.begin(),
                             reading.warnings.end());

    ParameterFile file;
    file.implementation =
      std::make_shared<const Implementation>(Implementation{settings});
    check_runs(file, reading.parameters.study);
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
    const Settings defaults(all_settings(choices), "");
    return "# To run this file, fill in Velocity, End time and the data of the "
           "Problem.\n"
           "# Any number may be an expression of the Constants.\n\n" +
           Reading(defaults).print(true);
  }

  Parameters
  ParameterFile::parameters(const Variation &variation) const
  {
    const Settings settings = varied(implementation->settings, variation);
    Reading        reading(settings);
    reading.read_all();
    return reading.parameters;
  }

  std::string
  ParameterFile::resolved(const Variation &variation) const
  {
    const Settings settings = varied(implementation->settings, variation);
    Reading        reading(settings);
    reading.read_all();
    return reading.print(false);
  }

  const std::vector<std::string> &
  ParameterFile::warnings() const
  {
    return implementation->settings.warnings;
  }
} // namespace cutwind
