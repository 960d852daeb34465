#include <cutwind/input/properties_settings.h>
#include <set>

namespace cutwind::input
{
  namespace
  {
    bool
    means_something_for_properties(const Declaration &declaration,
                                   const Setting     &setting)
    {
      static const std::set<std::string> sections = {"", "Mesh", "Geometry"};
      static const std::set<std::string> others   = {"Boundaries/Symmetry",
                                                     "Flow/Accuracy",
                                                     "Flow/Degree",
                                                     "Flow/Direction",
                                                     "Flow/Pressure drop",
                                                     "Flow/Rate",
                                                     "Flow/Tolerance",
                                                     "Flow/Viscosity",
                                                     "Output/Directory",
                                                     "Output/Memory limit",
                                                     "Study/Kind",
                                                     "Study/Sweep"};

      if (setting.path == "Flow/Model")
        return setting.is("stokes");
      if (setting.path == "Output/Snapshots")
        return setting.is("0");
      return others.count(setting.path) > 0 ||
             (sections.count(declaration.section) > 0 &&
              setting.path != "Geometry/Embedded boundary");
    }
  } // namespace

  void
  settle_for_properties(Settings &settings)
  {
    const Setting kind = settings["Study/Kind"];
    if (!kind.is("properties"))
      return;

    const Origin       study{"Study/Kind = properties"};
    const Declarations declared(settings.declare);
    for (const Declaration &entry : declared.all)
      {
        const Setting setting = settings[entry.path()];
        if (setting.text == entry.default_text ||
            (!entry.syntax.choices.empty() && setting.is(entry.default_text)) ||
            means_something_for_properties(entry, setting))
          continue;
        if (setting.sequence > kind.sequence ||
            setting.origin.source == kind.origin.source)
          setting.refuse("has no meaning with " + kind.mention() +
                         ", which solves for Stokes and Darcy flow between the "
                         "box's sides, and carries no tracer. Remove it.");
        settings.apply({Statement::Kind::set,
                        study,
                        {entry.section, entry.name},
                        entry.default_text});
      }
    settings.apply({Statement::Kind::set, study, {"Flow", "Model"}, "stokes"});
  }
} // namespace cutwind::input
