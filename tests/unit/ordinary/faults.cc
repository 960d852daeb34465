// Ordinary inputs on which a solver easily goes wrong without a word.

#include <cutwind/study/resources.h>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    const Settings along_x = Settings{{"Problem/Velocity", "1; 0"}} + cells(16);
    const Settings wall    = {{"Geometry/Embedded boundary", "wall"}};

    Settings
    inflow(const std::string &data)
    {
      return {{"Problem/Inflow", data}};
    }

    Settings
    level_set(const std::string &formula)
    {
      return {{"Geometry/Level set", formula}};
    }

    Outcome
    expect_constant(const Settings &settings)
    {
      SCOPED_TRACE(file_text(settings));
      Outcome outcome = run(exact("1") + settings);
      EXPECT_LT(outcome.errors.linf, 1e-9);
      EXPECT_LT(outcome.mass_defect, 1e-12);
      EXPECT_THAT(outcome.report.warnings, IsEmpty());
      return outcome;
    }

    TEST(Pulses, AreIntegratedByEveryScheme)
    {
      for (const std::string &scheme : available_choices().schemes)
        for (const char *pulse :
             {"if(t>0.1 && t<0.11, 100, 0)",
              "if(t<0.001, 1000, 0)",
              "if(abs(t-0.2)<0.05, 10, 0)",
              "exp(-((t-0.2-0.1*y)/0.003)^2)/0.003/sqrt(pi)",
              "(mod(t, 0.15)<0.01)*25"})
          EXPECT_NEAR(run(along_x + degree(0) + inflow(pulse) + end_time(0.6) +
                          Settings{{"Time stepping/Scheme", scheme}})
                        .final.inflow,
                      1.,
                      1e-3)
            << scheme << ", " << pulse;
    }

    TEST(Outlets, ThatTheFlowEntersAreNamed)
    {
      EXPECT_THAT(run(along_x + end_time(0.1) +
                      Settings{{"Boundaries/Inlets", "x-max"},
                               {"Boundaries/Outlets", "x-min"}})
                    .report.warnings,
                  Contains(HasSubstr("enters through Boundaries/Outlets")));
    }

    TEST(CellSize, InAnotherUnitIsRefused)
    {
      EXPECT_THAT(refusal({{"Problem/Velocity", "1; 0"},
                           {"Time stepping/End time", "1"},
                           {"Mesh/Cell size", "4"}}),
                  HasSubstr("larger than the box"));
    }

    TEST(Pulses, MayBeInTheVelocityFactor)
    {
      EXPECT_NEAR(run(along_x + inflow("1") + end_time(0.6) +
                      Settings{{"Problem/Velocity factor", "t>0.1 && t<0.11"}})
                    .final.inflow,
                  0.01,
                  1e-8);
    }

    TEST(Pulses, SurviveTheLimiter)
    {
      const Outcome outcome =
        run(along_x + degree(2) + limiter("bounds") +
            inflow("if(t>0.1 && t<0.101, 1000, 0)") + end_time(0.5));
      EXPECT_NEAR(outcome.final.mass, 1., 1e-3);
      EXPECT_GT(outcome.values.min, -1e-9);
      EXPECT_GT(outcome.values.max, 3.);
    }

    TEST(NarrowFeatures, AreIntegrated)
    {
      for (unsigned int k = 0; k <= 3; ++k)
        {
          EXPECT_NEAR(run(along_x + degree(k) +
                          inflow("if(x<=0 && abs(y-0.4)<0.005, 1, 0)") +
                          end_time(0.5))
                        .final.inflow,
                      0.005,
                      1e-7);
          EXPECT_NEAR(
            run(along_x + cells(32) + degree(k) + end_time(0.01) +
                Settings{{"Constants", "s=0.002"},
                         {"Problem/Initial condition",
                          "exp(-((x-0.3)^2+(y-0.4)^2)/(2*s^2))/(2*pi*s^2)"}})
              .initial.mass,
            1.,
            0.01);
        }
    }

    TEST(NarrowFeatures, ThatEvenAFinerRuleMissesAreNamed)
    {
      EXPECT_THAT(
        run(along_x + end_time(0.01) +
            Settings{{"Problem/Initial condition", "abs(y-0.3-0.37*x)<1e-7"}})
          .report.warnings,
        Contains(HasSubstr("Initial condition: a feature may be too thin")));
    }

    TEST(Defaults, CloseAWallThatTheFlowFollows)
    {
      const Settings tank = level_set("hypot(x-0.5,y-0.5)-0.43") + inflow("0") +
                            end_time(6.28) +
                            Settings{{"Problem/Velocity", "0.5-y; x-0.5"}};
      EXPECT_EQ(expect_constant(tank).final.outflow, 0.);
      EXPECT_LT(run(tank + exact("1") +
                    Settings{{"Geometry/Embedded boundary", "open"}})
                  .values.min,
                0.5);
      EXPECT_THAT(run(tank + exact("1") +
                      level_set("max(hypot(x-0.5,y-0.5)-0.43, y-0.7)"))
                    .report.warnings,
                  Contains(HasSubstr("but crosses it near")));
    }

    TEST(Defaults, GiveTheLevelSetTheDegreeThatTheSolutionNeeds)
    {
      const Settings ring =
        cells(50) + degree(3) + wall + end_time(5.) +
        level_set("max(0.75-hypot(x,y), hypot(x,y)-1.25)") +
        Settings{{"Constants", "w=2*pi/5"},
                 {"Mesh/Lower corner", "-1.5"},
                 {"Mesh/Upper corner", "1.5"},
                 {"Problem/Velocity", "-w*y; w*x"}} +
        exact("exp(-12*((x*cos(w*t)+y*sin(w*t))/hypot(x,y)-1)^2)");
      EXPECT_LT(run(ring).errors.linf, 2e-3);
      EXPECT_EQ(parameters_of(ring).geometry.level_set_degree, 4U);
      EXPECT_EQ(parameters_of(ring + degree(1)).geometry.level_set_degree, 1U);
      EXPECT_EQ(parameters_of(ring + level_set("max(hypot(x,y)-1.25, y-0.71)"))
                  .geometry.level_set_degree,
                1U);
    }

    TEST(Defaults, KeepOrderFourBesideChangingInflow)
    {
      EXPECT_GT(orders(ramp(30.) + degree(3), {32, 64, 128}).linf, 3.7);
    }

    TEST(Defaults, LetThePapersSchemeCoverWhatItsStepNeeds)
    {
      const Settings wave = cells(20) + method("dod-trajectory") +
                            exact("sin(2*pi*(x-t))") + end_time(1.);
      const Settings line = wave + Settings{{"Dimension", "1"},
                                            {"Mesh/Periodic", "x"},
                                            {"Mesh/Split interval", "0.1, 0.9"},
                                            {"Mesh/Split fraction", "0.3"},
                                            {"Problem/Velocity", "1"}};
      EXPECT_NEAR(run(line).errors.linf, 9.4e-3, 1e-4);
      EXPECT_LE(run(along_x + wave + degree(0) + level_set("(0.2+0.88/20)-x"))
                  .means.max,
                1.);

      const auto uncovered = Simulation::create(
        parameters_of(line + Settings{{"Stabilization/Threshold", "0.1"}}),
        MPI_COMM_SELF);
      const Outcome outcome = finish(*uncovered);
      EXPECT_THAT(
        uncovered->check_range(outcome.means, outcome.values).value_or(""),
        HasSubstr("far outside the range"));
    }

    TEST(Constants, HoldInATorusAndBetweenLayers)
    {
      expect_constant(wall + end_time(1.) +
                      level_set("hypot(hypot(x,y)-0.6, z)-0.25") +
                      Settings{{"Dimension", "3"},
                               {"Mesh/Lower corner", "-1, -1, -0.4"},
                               {"Mesh/Upper corner", "1, 1, 0.4"},
                               {"Mesh/Cells", "16, 16, 7"},
                               {"Geometry/Level set degree", "2"},
                               {"Problem/Velocity", "-y; x; 0"}});
      expect_constant(cells(21) + degree(2) + end_time(0.5) +
                      Settings{{"Problem/Velocity", "if(y>0.37, 1, 0.01); 0"}});
    }

    TEST(NoVolume, SetsNoStep)
    {
      const Settings corner =
        wall + cells(21) + end_time(1.) + level_set("min(x, -y)") +
        Settings{
          {"Mesh/Lower corner", "-1"},
          {"Problem/Velocity",
           "hypot(x,y)^(-1/3)*cos((mod(atan2(y,x)+pi/4, 2*pi)-pi/4)/3); "
           "hypot(x,y)^(-1/3)*sin((mod(atan2(y,x)+pi/4, 2*pi)-pi/4)/3)"}};
      EXPECT_LT(expect_constant(corner).report.steps, 1000U);

      Random random(71);
      for (const Settings &problem : {corner, corner + cells(20)})
        {
          const auto rough =
            Simulation::create(parameters_of(problem + exact("0")),
                               MPI_COMM_SELF);
          roughen(*rough, random);
          const Outcome outcome = finish(*rough);
          EXPECT_LE(outcome.largest_l2_norm, outcome.initial.l2_norm);
        }

      for (const double gap : {1e-4, 1e-6, 1e-12})
        {
          const Outcome outcome = expect_constant(
            cells(20) + end_time(0.2) +
            Settings{{"Problem/Velocity", "1; 0.4"}} +
            level_set(text("-max(abs(x-0.5)-0.2, abs(y-0.5)-0.5+", gap, ")")));
          EXPECT_LT(outcome.report.steps, 100U);
          EXPECT_THAT(outcome.report.notes, Contains(HasSubstr("sliver")));
        }
    }

    TEST(NoVolume, NeedsNoValue)
    {
      expect_constant(end_time(0.5) +
                      Settings{{"Mesh/Lower corner", "-1"},
                               {"Problem/Velocity",
                                "-y*(1-exp(-10*(x^2+y^2)))/(x^2+y^2); "
                                "x*(1-exp(-10*(x^2+y^2)))/(x^2+y^2)"}});
      EXPECT_NEAR(
        run(wall + inflow("1") + end_time(0.5) + level_set("y^2+z^2-1") +
            Settings{{"Dimension", "3"},
                     {"Mesh/Lower corner", "0, -1.1, -1.1"},
                     {"Mesh/Upper corner", "2, 1.1, 1.1"},
                     {"Mesh/Cells", "6, 10, 10"},
                     {"Geometry/Level set degree", "2"},
                     {"Problem/Velocity", "(1-hypot(y,z))^(1/7); 0; 0"}})
          .final.inflow,
        M_PI * 49. / 120.,
        1e-3);
    }

    TEST(NoVolume, IsNoWall)
    {
      for (const double gap : {1e-6, 1e-12})
        expect_constant(
          cells(10) + end_time(0.1) +
          Settings{{"Dimension", "3"}, {"Problem/Velocity", "1; 0.4; -0.3"}} +
          level_set(
            text("0.2-", gap, "-max(abs(x-0.5), abs(y-0.5), abs(z-0.5))")));
    }

    TEST(Messages, NameAWellWithinACell)
    {
      EXPECT_THAT(refusal(
                    cells(33) + inflow("1") + end_time(0.1) +
                    level_set("0.01-hypot(x,y)") +
                    Settings{{"Mesh/Lower corner", "-1"},
                             {"Problem/Velocity", "x/(x^2+y^2); y/(x^2+y^2)"}}),
                  HasSubstr("Problem/Velocity: it grows without bound near ("));
    }

    TEST(Messages, GuessNoParameterWhereNoneIsNear)
    {
      EXPECT_THAT(refusal({{"Problem/remarks", "1"}}),
                  HasSubstr("\"Problem/remarks\". --print-parameters"));
    }

    TEST(Language, KnowsTheCellSizeAndTheWordsOfLogic)
    {
      const Parameters parameters = parameters_of(
        along_x + end_time(1.) + exact("if(x<0.5 and y<0.5 or x>2, h, 0)") +
        Settings{{"Problem/Diffusivity", "h/2"}});
      EXPECT_EQ(parameters.problem.exact_solution.value(Coordinates().data()),
                1. / 16.);
      EXPECT_EQ(parameters.problem.diffusivity, 1. / 32.);
      EXPECT_THAT(refusal(along_x + exact("not x<1")), HasSubstr("== 0"));
    }

    TEST(Language, RefusesAConditionThatIsNotANumber)
    {
      const std::vector<double> points(40, 0.5);
      std::vector<double>       values(points.size());
      for (const char *text : {"if(sqrt(x-2), 5, 7)",
                               "if(sqrt(x-2)>0, 5, 7)",
                               "sqrt(x-2)==1",
                               "x>0 && sqrt(x-2)<=1",
                               "if(sqrt(-1), x, 1)"})
        EXPECT_THROW(Expression(text, 1).values(
                       points.size(), points.data(), 0., values.data()),
                     InputError)
          << text;
      EXPECT_EQ(Expression("x>2 && sqrt(x-2)>1", 1).value(points.data()), 0.);
      EXPECT_EQ(Expression("x<2 || sqrt(x-2)>1", 1).value(points.data()), 1.);
    }

    TEST(Language, WarnsWhereDealIIWouldDiffer)
    {
      const auto warnings = [](const std::string &line) {
        return ParameterFile::parse(
                 file_text(along_x + end_time(1.) + inflow("1")) + line,
                 {},
                 available_choices())
          .warnings();
      };
      EXPECT_THAT(warnings("# C:\\\n"), Contains(HasSubstr("comment ends in")));
      EXPECT_THAT(warnings("set Problem/Source = if(x, 1, 0)"),
                  Contains(HasSubstr("round it")));
      EXPECT_THAT(warnings("set Problem/Source = max(x-2,0,1)"),
                  Contains(HasSubstr("two arguments of max")));
      EXPECT_THAT(warnings("set Problem/Source = if(x<1 && y>0, 1, 0) \\"),
                  IsEmpty());
    }

    TEST(Surveys, EncloseAllValues)
    {
      Random random(72);
      for (const char *text : {"sin(7*x)*cos(y-t)",
                               "exp(-x^2)/(1+y^2)",
                               "atan2(y, x)",
                               "mod(x-t, 0.3)",
                               "fmod(x, 0.4)",
                               "max(abs(x), y)^3",
                               "if(x<y, tan(x), hypot(x, y))",
                               "(x^2+0.1)^y",
                               "cosh(x)-erf(y*t)",
                               "sign(x)*(y==1 || t>0)"})
        for (unsigned int trial = 0; trial < 200; ++trial)
          {
            const Expression  expression(text, 2);
            const double      size  = random.scale(1e-3, 2.);
            const Coordinates lower = {
              {random(-2., 1.), random(-2., 1.), random(-1., 1.)}};
            const Survey survey =
              expression.survey({lower,
                                 {{lower[0] + size, lower[1] + size}},
                                 lower[2],
                                 lower[2] + size});
            const Coordinates point = {{lower[0] + random() * size,
                                        lower[1] + random() * size,
                                        lower[2] + random() * size}};
            const double      value = expression.value(point.data(), point[2]);
            EXPECT_TRUE(survey.min - 1e-12 <= value &&
                        value <= survey.max + 1e-12)
              << text;
          }
    }

    TEST(Machines, MayHaveColonsInAControlGroup)
    {
      EXPECT_EQ(control_group_path("0::/system.slice/a:b:c"),
                "/system.slice/a:b:c");
      EXPECT_EQ(control_group_path("4:cpu,cpuacct:/job"), "/job");
    }
  } // namespace
} // namespace cutwind::testing
