#include <cutwind/input/reading.h>
#include <cutwind/input/sections.h>

namespace cutwind::input
{
  namespace
  {
    /// A setting, or some of its words, and whether the equation has a use for
    /// them.
    struct Meaning
    {
      std::string              path;
      std::vector<std::string> words;
      bool                     is_meant;
    };

    std::vector<Meaning>
    meanings(const Reading &reading, const Declarations &declared)
    {
      const EquationKind &equation  = reading.parameters.problem.equation;
      const bool          is_tracer = !equation.is_law();
      const bool          has_vector =
        std::any_of(equation.unknowns.begin(),
                    equation.unknowns.end(),
                    [](const Unknown &unknown) {
                      return unknown.kind == Unknown::vector;
                    });
      std::vector<Meaning> all = {
        {"Problem/Velocity", {}, equation.reads_velocity},
        {"Problem/Gamma", {}, equation.name == "euler"},
        {"Problem/Sound speed", {}, equation.name == "acoustics"},
        {"Problem/Density", {}, equation.name == "acoustics"},
        {"Problem/Diffusivity", {}, is_tracer},
        {"Problem/Source", {}, is_tracer},
        {"Problem/Decay", {}, is_tracer},
        {"Problem/Velocity factor", {}, is_tracer},
        {"Boundaries/Fixed value", {}, is_tracer},
        {"Boundaries/Forces", {}, has_vector || is_tracer},

        {"Discretization/Limiter", {"shocks"}, !is_tracer},
        {"Discretization/Limiter",
         {"bounds"},
         equation.unknowns.size() == 1 && !has_vector},
        {"Discretization/Limiter", {"minmod", "barth-jespersen"}, is_tracer},
        {"Stabilization/Method",
         {"dod-trajectory", "ghost-penalty"},
         is_tracer},
        {"Stabilization/Patch sources", {"extend"}, is_tracer},
        {"Time stepping/Pore volumes", {}, is_tracer},
        {"Time stepping/Scheme", {"theta", "rkl2"}, is_tracer},
        {"Study/Kind", {"spectrum", "flow", "properties"}, is_tracer},
        {"Study/Curve error", {"true"}, is_tracer}};
      for (const Declaration &entry : declared.all)
        // A resumed run is handed the words of those that follow a checkpoint.
        if (entry.section == "Flow" &&
            !(entry.follows_checkpoint &&
              reading.settings[entry.path()].is("none")))
          all.push_back({entry.path(), {}, is_tracer});
      return all;
    }
  } // namespace

  void
  check_equation(const Setting      &equation,
                 const Reading      &reading,
                 const Declarations &declared)
  {
    for (const Meaning &meaning : meanings(reading, declared))
      if (const Setting &setting = reading.settings[meaning.path];
          !meaning.is_meant &&
          (meaning.words.empty() ? reading.is_changed(meaning.path) :
                                   std::any_of(meaning.words.begin(),
                                               meaning.words.end(),
                                               [&](const std::string &word) {
                                                 return setting.is(word);
                                               })))
        setting.refuse((meaning.words.empty() ? "" : setting.text + " ") +
                       "has no meaning with " + equation.mention() + "." +
                       (meaning.path != "Problem/Velocity" &&
                            meaning.path != "Problem/Density" ?
                          "" :
                          (reading.parameters.problem.equation.is_law() ?
                             " Problem/Initial condition gives the state." :
                             " A computed flow has Flow/Density.")));
  }
} // namespace cutwind::input
