#include <cmath>

#include "../expression/refusal.h"
#include "samples.h"

namespace cutwind::input_tests
{
  namespace
  {
    using Texts = std::vector<std::string>;

    Parameters
    ramp_with(const Texts &overrides)
    {
      return read_text(ramp, overrides).parameters();
    }

    void
    expect_overrides_refused(const Texts &overrides, const Texts &parts)
    {
      expect_refusal([&]() { read_text(ramp, overrides); }, parts);
    }

    const std::string line = "set Dimension = 1\nset Problem/Velocity = 1\nset "
                             "Problem/Initial condition = x\n"
                             "set Time stepping/End time = 1\n";
  } // namespace

  TEST(ParameterValues, HaveTheDocumentedDefaults)
  {
    const Parameters p = read_text(ParameterFile::commented_defaults(choices),
                                   {"Problem/Velocity=1;0",
                                    "Problem/Initial condition=x",
                                    "Time stepping/End time=1"})
                           .parameters();
    EXPECT_EQ(p.dimension, 2U);
    EXPECT_EQ(p.mesh.lower_corner, (Coordinates{{0., 0., 0.}}));
    EXPECT_EQ(p.mesh.upper_corner, (Coordinates{{1., 1., 1.}}));
    EXPECT_EQ(p.mesh.cells, (std::array<unsigned int, 3>{{32, 32, 1}}));
    EXPECT_EQ(p.mesh.periodic, (std::array<bool, 3>{}));
    EXPECT_FALSE(p.mesh.split_interval);
    EXPECT_EQ(p.mesh.split_fraction, 0.001);
    EXPECT_EQ(p.geometry.level_set.text(), "-1");
    EXPECT_EQ(p.geometry.embedded_boundary,
              Parameters::EmbeddedBoundary::automatic);
    EXPECT_TRUE(p.problem.exact_solution.empty());
    EXPECT_EQ(p.problem.inflow.text(), "0");
    EXPECT_EQ(p.discretization.degree, 1U);
    EXPECT_EQ(p.discretization.limiter, "none");
    EXPECT_TRUE(p.discretization.limit_inflow_neighbor);
    EXPECT_EQ(p.stabilization.method, "dod-patch");
    EXPECT_EQ(p.stabilization.threshold, 0.1);
    EXPECT_EQ(p.stabilization.rho, 0.5);
    EXPECT_FALSE(p.stabilization.omega || p.stabilization.patch_sources);
    EXPECT_EQ(p.time_stepping.scheme, "auto");
    EXPECT_FALSE(p.time_stepping.cfl || p.time_stepping.time_step);
    EXPECT_EQ(p.study.kind, Parameters::StudyKind::run);
    EXPECT_EQ(p.output.directory, "output");
    EXPECT_EQ(p.output.snapshots, 10U);
    EXPECT_EQ(p.output.checkpoint_interval, 0U);
  }

  TEST(ParameterValues, ReachTheirFields)
  {
    const Parameters p = ramp_with({"Mesh/Lower corner=-1, min(0, 2)",
                                    "Mesh/Upper corner=3",
                                    "Mesh/Periodic=Y",
                                    "Mesh/Split fraction=Random",
                                    "Mesh/Random seed=5",
                                    "Geometry/Level set degree=4",
                                    "Geometry/Embedded boundary=wall",
                                    "Problem/Inflow=7",
                                    "Discretization/Degree=0",
                                    "Discretization/Limiter=bounds",
                                    "Discretization/Limit inflow neighbor=no",
                                    "Stabilization/Threshold=1/4",
                                    "Stabilization/Omega=2",
                                    "Stabilization/Rho=angle/100",
                                    "Stabilization/Patch sources=extend",
                                    "Time stepping/Scheme=SSP RK4",
                                    "Time stepping/Theta=1",
                                    "Time stepping/CFL=0.9",
                                    "Time stepping/Time step=h/10",
                                    "Study/Kind=convergence",
                                    "Study/Cells=4,8, 16",
                                    "Study/Sweep=angle = 5, 2*5",
                                    "Output/Snapshots=0",
                                    "Output/Checkpoint interval=1e9"});
    EXPECT_EQ(p.mesh.lower_corner, (Coordinates{{-1., 0., 0.}}));
    EXPECT_EQ(p.mesh.upper_corner, (Coordinates{{3., 3., 1.}}));
    EXPECT_EQ(p.mesh.periodic, (std::array<bool, 3>{{false, true, false}}));
    EXPECT_FALSE(p.mesh.split_fraction);
    EXPECT_EQ(p.mesh.random_seed, 5U);
    EXPECT_EQ(p.geometry.level_set_degree, 4U);
    EXPECT_EQ(p.geometry.level_set.name(), "main.prm:7: Geometry/Level set");
    EXPECT_EQ(p.geometry.embedded_boundary, Parameters::EmbeddedBoundary::wall);
    EXPECT_EQ(p.problem.initial_condition.text(), "sin(x - t)");
    EXPECT_EQ(p.problem.inflow.text(), "7");
    EXPECT_EQ(p.discretization.degree, 0U);
    EXPECT_EQ(p.discretization.limiter, "bounds");
    EXPECT_FALSE(p.discretization.limit_inflow_neighbor);
    EXPECT_EQ(p.stabilization.threshold, 0.25);
    EXPECT_EQ(p.stabilization.omega, 2.);
    EXPECT_EQ(p.stabilization.rho, 0.3);
    EXPECT_EQ(p.stabilization.patch_sources, Parameters::PatchSources::extend);
    EXPECT_EQ(p.time_stepping.scheme, "ssp-rk4");
    EXPECT_EQ(p.time_stepping.theta, 1.);
    EXPECT_EQ(p.time_stepping.cfl, 0.9);
    EXPECT_DOUBLE_EQ(p.time_stepping.time_step.value_or(0.), 0.02);
    EXPECT_EQ(p.study.kind, Parameters::StudyKind::convergence);
    EXPECT_EQ(p.study.cells, (std::vector<unsigned int>{4, 8, 16}));
    EXPECT_EQ(p.study.sweep.value_or(Parameters::Sweep()).values,
              (std::vector<double>{5., 10.}));
    EXPECT_EQ(p.output.snapshots, 0U);
    EXPECT_EQ(p.output.checkpoint_interval, 1000000000U);

    EXPECT_EQ(read_text(line, {"Mesh/Split interval=0.1, 0.9"})
                .parameters()
                .mesh.split_interval,
              (std::array<double, 2>{{0.1, 0.9}}));
  }

  TEST(ParameterValues, ConstantsAreExpressionsOfThoseBefore)
  {
    EXPECT_EQ(
      read_text(line, {"Constants=a=2*3, b=a/4, c=max(a, b)"})
        .parameters()
        .constants,
      (std::map<std::string, double>{{"a", 6.}, {"b", 1.5}, {"c", 6.}}));
    EXPECT_DOUBLE_EQ(ramp_with({"Constants/angle=45"}).constants.at("gamma"),
                     M_PI / 4);

    expect_overrides_refused({"Constants/angel=45"},
                             {"\"angel\"", "angle, gamma, x0"});
    expect_overrides_refused({"Constants=a=b, b=1"},
                             {"Constants/a", "unknown name \"b\""});
    expect_overrides_refused({"Constants=a=1, a=2"}, {"twice"});
    expect_overrides_refused({"Constants=a=1/0"}, {"not finite"});
    expect_overrides_refused({"Constants=t=1"}, {"already has a meaning"});
    expect_overrides_refused({"Constants=2a=1"}, {"not a name"});
  }

  TEST(ParameterValues, ADecimalCommaIsNeverReadSilently)
  {
    for (const char *text : {"Time stepping/End time=0,5",
                             "Problem/Inflow=1,5*x",
                             "Problem/Velocity=1; 0,4",
                             "Constants=a=1,5, b=2",
                             "Constants/x0=0,2",
                             "Mesh/Upper corner=1,5; 2",
                             "Mesh/Upper corner=1,5, 2,5",
                             "Study/Sweep=x0 = 0,1, 0,2"})
      expect_overrides_refused({text}, {"decimal comma"});
    expect_refusal([]() { read_text(line, {"Mesh/Upper corner=1,5"}); },
                   {"decimal comma"});

    EXPECT_EQ(read_text(ramp, {"Mesh/Upper corner=1,5"}).warnings().size(), 1U);
    EXPECT_TRUE(read_text(ramp,
                          {"Mesh/Upper corner=1, 5",
                           "Mesh/Lower corner=0,0",
                           "Study/Sweep=angle=5,10,15"})
                  .warnings()
                  .empty());
  }

  TEST(ParameterValues, WarnIfTheyHaveNoEffect)
  {
    struct Case
    {
      std::string setting;
      std::string switch_off;
      std::string switch_on;
    };
    const std::string       method = "Stabilization/Method=";
    const std::vector<Case> cases  = {
       {"Mesh/Split fraction=0.3",
        "Mesh/Split interval=",
        "Mesh/Split interval=0, 1"},
       {"Discretization/Limit inflow neighbor=false",
        "Discretization/Limiter=bounds",
        "Discretization/Limiter=minmod"},
       {"Stabilization/Threshold=0.3",
        method + "dod-patch",
        method + "ghost-penalty"},
       {"Stabilization/Omega=1", method + "none", method + "dod-patch"},
       {"Stabilization/Rho=1",
        method + "ghost-penalty",
        method + "dod-trajectory"},
       {"Stabilization/Patch sources=fit",
        method + "dod-trajectory",
        method + "dod-patch"},
       {"Time stepping/Theta=1",
        "Time stepping/Scheme=euler",
        "Time stepping/Scheme=theta"},
       {"Time stepping/CFL=0.5",
        "Time stepping/Time step=h/10",
        "Time stepping/Time step="},
       {"Study/Cells=10, 20", "Study/Kind=run", "Study/Kind=convergence"}};

    const std::string base = line + "set Problem/Exact solution = x - t\n";
    const auto        name = [](const std::string &text) {
      return text.substr(0, text.find('='));
    };
    for (const auto &[setting, switch_off, switch_on] : cases)
      {
        SCOPED_TRACE(setting);
        const Texts warnings =
          read_text(base, {setting, switch_off}).warnings();
        ASSERT_EQ(warnings.size(), 1U);
        EXPECT_EQ(warnings[0].find("--set: " + name(setting) +
                                   ": has no effect with " + name(switch_off)),
                  0U);
        EXPECT_EQ(read_text(base, {setting, switch_on}).warnings(), Texts());

        // Switching off what a file says is deliberate. The reverse is a slip.
        const auto with_line = [&base](const std::string &text) {
          return base + "set " + text + "\n";
        };
        EXPECT_EQ(read_text(with_line(setting), {switch_off}).warnings(),
                  Texts());
        EXPECT_EQ(read_text(with_line(switch_off), {setting}).warnings().size(),
                  1U);
      }

    EXPECT_EQ(read_text(base, {"Mesh/Random seed=2"}).warnings().size(), 1U);
    EXPECT_EQ(read_text(base, {"Time stepping/Theta=0.5"}).warnings(), Texts());
  }

  TEST(ParameterValues, FaultsNameTheParameterAndTheCause)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"Dimension=4", "1 to 3"},
      {"Mesh/Cells=0", "limit of 10000000"},
      {"Mesh/Cells=-4", "limit of 10000000"},
      {"Mesh/Cells=1e9", "limit of 10000000"},
      {"Mesh/Cells=1e6", "limit is 1e+11"},
      {"Mesh/Cells=2.5", "whole number"},
      {"Mesh/Cells=2, 3, 4", "3 values"},
      {"Mesh/Cells=2,, 4", "empty item"},
      {"Mesh/Cells=", "0 values"},
      {"Mesh/Upper corner=0", "above Mesh/Lower corner"},
      {"Mesh/Lower corner=1", "below Mesh/Upper corner"},
      {"Mesh/Upper corner=1e-40", "limit"},
      {"Mesh/Periodic=z", "Dimension = 2"},
      {"Mesh/Periodic=true", "list of directions"},
      {"Mesh/Split fraction=1", "below 1"},
      {"Mesh/Split interval=0.5, 0.1", "a < b"},
      {"Geometry/Level set=z", "no coordinate z"},
      {"Geometry/Level set=x-t", "time"},
      {"Geometry/Level set degree=0", "1 to 6"},
      {"Problem/Velocity=1; 2; 3", "3 components"},
      {"Problem/Velocity=1, 0.4", "semicolons"},
      {"Problem/Velocity=1; t", "time"},
      {"Discretization/Degree=4", "0 to 3"},
      {"Stabilization/Method=dod-path", "Did you mean \"dod-patch\""},
      {"Stabilization/Omega=0", "positive"},
      {"Stabilization/Rho=x", "cannot depend on x"},
      {"Time stepping/End time=-1", "positive"},
      {"Time stepping/End time=", "required"},
      {"Time stepping/Theta=2", "0 to 1"},
      {"Time stepping/Time step=5e-16", "limit is 1e+09"},
      {"Study/Cells=8, 8", "twice"},
      {"Study/Sweep=alpha = 1, 2", "not one of the Constants"},
      {"Study/Sweep=angle", "form"},
      {"Output/Directory=a\nb", "control character"}};
    for (const auto &[text, cause] : cases)
      expect_overrides_refused(
        {text}, {"--set: " + text.substr(0, text.find('=')) + ": ", cause});

    expect_overrides_refused({"Mesh/Cells"}, {"--set", "form"});
  }

  TEST(ParameterValues, ContradictionsNameBothParameters)
  {
    expect_overrides_refused({"Discretization/Degree=2"},
                             {"main.prm:14: Stabilization/Method",
                              "Discretization/Degree = 2 (--set)",
                              "dod-patch"});
    expect_overrides_refused(
      {"Dimension=3", "Mesh/Cells=4", "Problem/Velocity=1;1;1"},
      {"Stabilization/Method", "Dimension = 3", "dod-patch"});
    expect_overrides_refused({"Discretization/Limiter=minmod"},
                             {"Discretization/Limiter",
                              "Dimension = 2 (the default)"});
    expect_overrides_refused({"Discretization/Limiter=barth-jespersen",
                              "Discretization/Degree=2",
                              "Stabilization/Method=none"},
                             {"Discretization/Limiter",
                              "Discretization/Degree",
                              "bounds"});
    expect_overrides_refused({"Mesh/Split interval=0, 1"},
                             {"Mesh/Split interval", "Dimension"});
    expect_overrides_refused({"Study/Kind=convergence"},
                             {"Study/Kind", "Study/Cells"});

    const auto expect_line_refused = [](const Texts &overrides,
                                        const Texts &parts) {
      expect_refusal([&]() { read_text(line, overrides); }, parts);
    };
    expect_line_refused({"Discretization/Limiter=minmod",
                         "Discretization/Degree=3"},
                        {"Discretization/Limiter", "Discretization/Degree"});
    expect_line_refused({"Mesh/Split interval=0, 1",
                         "Geometry/Level set=x-0.5"},
                        {"Mesh/Split interval", "Geometry/Level set"});
    expect_line_refused({"Mesh/Split interval=2, 3"},
                        {"Mesh/Split interval", "Mesh/Upper corner"});
    expect_line_refused({"Study/Kind=convergence", "Study/Cells=4, 8"},
                        {"Study/Kind", "Problem/Exact solution"});
  }

  TEST(ParameterValues, EveryRunOfAStudyIsCheckedAtOnce)
  {
    expect_overrides_refused({"Stabilization/Threshold=x0",
                              "Study/Sweep=x0 = 0.5, 2"},
                             {"Stabilization/Threshold", "x0 = 2"});
    expect_overrides_refused({"Study/Kind=convergence", "Study/Cells=10, 1e6"},
                             {"limit is 1e+11"});
  }

  TEST(ParameterValues, AVariationChangesWhatFollowsFromIt)
  {
    const ParameterFile file = read_text(ramp, {"Time stepping/Time step=h/2"});
    const Variation     variation{80, {{"angle", 100. / 3.}}};
    for (const Parameters &p :
         {file.parameters(variation),
          read_text(file.resolved(variation)).parameters()})
      {
        EXPECT_EQ(p.mesh.cells, (std::array<unsigned int, 3>{{80, 40, 1}}));
        EXPECT_EQ(p.constants.at("gamma"), 100. / 3. * M_PI / 180);
        EXPECT_EQ(p.time_stepping.time_step, 1. / 160);
        EXPECT_FALSE(p.time_stepping.cfl);
      }
  }

  TEST(ParameterValues, TheNameOfAFolderStaysText)
  {
    for (const std::string name :
         {"run #1", "a\\#b\\", " padded ", "\"quoted\"", "π − <&>", "a=b;c"})
      {
        const ParameterFile file =
          read_text(ramp, {"Output/Directory=\"" + name + "\""});
        EXPECT_EQ(file.parameters().output.directory, name);
        EXPECT_EQ(read_text(file.resolved()).parameters().output.directory,
                  name);
      }
  }
} // namespace cutwind::input_tests
