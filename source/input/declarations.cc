#include <cutwind/input/sections.h>

namespace cutwind::input
{
  namespace
  {
    /// The front end has split the list already, since each constant can be
    /// replaced by itself, and keeps its own line for messages.
    Type<Constants>
    definitions()
    {
      return {{},
              [](const Setting &, Reading &reading) {
                return reading.settings.evaluate_constants();
              },
              [](const Constants &constants, unsigned int) {
                std::string text;
                for (const auto &[name, value] : constants)
                  text +=
                    (text.empty() ? "" : ", ") + name + "=" + to_text(value);
                return text;
              }};
    }
  } // namespace

  Declarations::Source
  all_settings(const Choices &choices)
  {
    return [choices](Declarations &prm) {
      prm
        .add("Dimension",
             prm.parameters.dimension,
             count(1, 3),
             "1, 2 or 3. \"auto\" is that of Geometry/File, or else 2.")
        .automatic("auto",
                   [](Reading &reading) {
                     const ShapeFile *file = shape_file(reading);
                     return file != nullptr ? file->dimension : 2;
                   })
        .recorded_as("Mesh/Dimension");
      prm.add("Constants",
              prm.parameters.constants,
              definitions(),
              "Names for use in any expression or number. Each may use those "
              "before it. Example: angle=30, gamma=angle*pi/180");
      declare_mesh(prm);
      declare_geometry(prm);
      declare_boundaries(prm);
      declare_flow(prm);
      declare_problem(prm, choices);
      declare_discretization(prm, choices);
      declare_stabilization(prm, choices);
      declare_time_stepping(prm, choices);
      declare_study(prm);
      declare_output(prm);
    };
  }
} // namespace cutwind::input
