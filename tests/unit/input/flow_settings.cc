#include "../expression/refusal.h"
#include "samples.h"

namespace cutwind::input_tests
{
  namespace
  {
    using Texts = std::vector<std::string>;

    const std::string darcy = R"(set Flow/Model = darcy
      set Problem/Inflow             = 1
      set Time stepping/Pore volumes = 2
    )";

    /// The inlets and the outlets, as in "x-min > x-max".
    std::string
    ends(const Texts &overrides)
    {
      const auto boundaries =
        read_text(darcy, overrides).parameters().boundaries;
      std::string text;
      for (const auto &part : boundaries.inlets)
        text += part.text + " ";
      text += ">";
      for (const auto &part : boundaries.outlets)
        text += " " + part.text;
      return text;
    }
  } // namespace

  TEST(FlowSettings, AComputedFlowNeedsNoVelocityAndNoEndTime)
  {
    const ParameterFile file = read_text(darcy);
    EXPECT_TRUE(file.warnings().empty());
    EXPECT_EQ(file.parameters().time_stepping.pore_volumes, 2.);
    EXPECT_EQ(file.parameters().flow.permeability.text(), "1");
    EXPECT_TRUE(read_text("set Study/Kind = geometry").warnings().empty());
    EXPECT_TRUE(read_text("set Study/Kind = flow\nset Flow/Model = darcy")
                  .warnings()
                  .empty());
  }

  TEST(FlowSettings, TheFlowGoesAlongXUnlessTheBoxIsPeriodic)
  {
    EXPECT_EQ(ends({}), "x-min > x-max");
    EXPECT_EQ(ends({"Mesh/Periodic=y"}), ">");
    EXPECT_EQ(ends({"Mesh/Periodic=y", "Boundaries/Inlets=X min"}),
              "x-min > x-max");
    EXPECT_EQ(ends({"Boundaries/Outlets=y-min; y-max"}), "x-min > y-min y-max");
    EXPECT_TRUE(read_text(ramp).parameters().boundaries.inlets.empty());
  }

  TEST(FlowSettings, ReadAConditionAsAPart)
  {
    const auto part =
      read_text(darcy, {"Boundaries/Inlets=where max(x, y) < 0.5"})
        .parameters()
        .boundaries.inlets.at(0);
    EXPECT_EQ(part.kind, Parameters::BoundaryPart::Kind::where);
    EXPECT_EQ(part.condition.value(Coordinates{{0.1, 0.2}}.data()), 1.);
    EXPECT_EQ(part.condition.value(Coordinates{{0.1, 0.7}}.data()), 0.);
  }

  TEST(FlowSettings, TheCellSizeReplacesTheCells)
  {
    const ParameterFile file =
      read_text(darcy, {"Mesh/Upper corner=2, 0.52", "Mesh/Cell size=0.1"});
    EXPECT_EQ(file.parameters().mesh.cells,
              (std::array<unsigned int, 3>{{20, 5, 1}}));
    EXPECT_EQ(file.parameters({40, {}}).mesh.cells,
              (std::array<unsigned int, 3>{{40, 10, 1}}));
  }

  TEST(FlowSettings, RefuseContradictions)
  {
    const std::vector<std::pair<Texts, std::string>> cases = {
      {{"Boundaries/Inlets=z-min"}, "x-min, x-max, y-min, y-max and"},
      {{"Boundaries/Inlets=x-max", "Boundaries/Outlets=x-max"}, "comes twice"},
      {{"Boundaries/Outlets=none"}, "needs an inlet and an outlet"},
      {{"Boundaries/Inlets=x-min", "Mesh/Periodic=x"}, "is no boundary"},
      {{"Dimension=1"}, "2D and 3D"},
      {{"Stabilization/Method=dod-trajectory"}, "given flow"},
      {{"Mesh/Cell size=1e-9"}, "the limit"},
      {{"Flow/Model=given"}, "Problem/Velocity"},
      {{"Flow/Model=given", "Problem/Velocity=1; 0"}, "needs a flow rate"},
      {{"Flow/Model=given",
        "Problem/Velocity=1; 0",
        "Time stepping/Pore volumes=",
        "Study/Kind=flow"},
       "a model to solve"}};
    for (const auto &row : cases)
      expect_refusal([&]() { read_text(darcy, row.first); }, {row.second});
  }

  TEST(FlowSettings, WarnOfThoseWithNoEffect)
  {
    for (const char *const line : {"Problem/Velocity = 1; 0",
                                   "Time stepping/End time = 1",
                                   "Geometry/Voxel walls = steps",
                                   "Flow/Pressure drop = 2\nset Flow/Rate = 1"})
      EXPECT_EQ(read_text(darcy + "set " + line).warnings().size(), 1U) << line;
    EXPECT_EQ(read_text(ramp + "set Flow/Viscosity = 2").warnings().size(), 1U);
  }
} // namespace cutwind::input_tests
