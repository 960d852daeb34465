#include <cutwind/base/exceptions.h>

#include <cutwind/input/declarations.h>

#include <cutwind/study/resume.h>
#include <cutwind/study/simulation.h>

namespace cutwind
{
  namespace
  {
    /// The defining settings by their keys in a checkpoint.
    struct DefiningSettings
    {
      explicit DefiningSettings(const Parameters &parameters)
      {
        input::Declarations declarations(
          input::all_settings(available_choices()));
        declarations.parameters = parameters;

        for (const input::Declaration &entry : declarations.all)
          if (entry.path() == "Constants")
            for (const auto &[name, value] : parameters.constants)
              values["Constants/" + name] = exact_text(value);
          else if (entry.changes_solution &&
                   (!entry.is_recorded || entry.is_recorded()))
            {
              values[entry.checkpoint_key] =
                entry.value_text(parameters.dimension);
              defaults[entry.checkpoint_key] =
                entry.initial_text(parameters.dimension);
            }
      }

      CheckpointHeader values;
      CheckpointHeader defaults;
    };

    std::string
    quoted_value(const CheckpointHeader &header, const std::string &key)
    {
      return header.count(key) > 0 ? '"' + header.at(key) + '"' : "not set";
    }
  } // namespace

  CheckpointHeader
  defining_settings(const Parameters &parameters)
  {
    return DefiningSettings(parameters).values;
  }

  std::string
  changed_settings(const CheckpointHeader &header, const Parameters &parameters)
  {
    const DefiningSettings now(parameters);

    // The keys without a slash describe the state of the run.
    CheckpointHeader all = now.values;
    for (const auto &entry : header)
      if (entry.first.find('/') != std::string::npos)
        all.insert(entry);

    std::string differences;
    for (const auto &entry : all)
      if (const std::string &key = entry.first;
          quoted_value(header.count(key) > 0 ? header : now.defaults, key) !=
          quoted_value(now.values, key))
        differences += " " + key + " was " + quoted_value(header, key) +
                       " and is now " + quoted_value(now.values, key) + ".";
    return differences;
  }

  void
  require_same_settings(const Checkpoint &checkpoint,
                        const Parameters &parameters)
  {
    if (const std::string differences =
          changed_settings(checkpoint.header, parameters);
        !differences.empty())
      throw InputError("Cannot resume from " + checkpoint.path.string() +
                       ", which belongs to another problem:" + differences);
  }
} // namespace cutwind
