// Diffusion, source, decay and the velocity factor against exact solutions.

#include <cutwind/space/field.h>

#include <cutwind/simulation/tracer/discretization.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include "../flows.h"

namespace cutwind::testing
{
  namespace
  {
    Settings
    diffusivity(const double value)
    {
      return {{"Problem/Diffusivity", text(value)}};
    }

    Settings
    scheme(const std::string &name)
    {
      return {{"Time stepping/Scheme", name}};
    }

    /// A mode that decays in the triangle with the angles 30, 60 and 90
    /// degrees.
    Settings
    triangle(const double side = 0.97)
    {
      return Settings{{"Constants",
                       text("a=", side, ", K=4*pi/a, s=sqrt(3)/2")},
                      {"Geometry/Level set", "x+sqrt(3)*y-a"},
                      {"Problem/Velocity", "0; 0"}} +
             diffusivity(1.) +
             exact("exp(-K^2*t)*(cos(K*x)+cos(K*(x/2+s*y))+cos(K*(s*y-x/2)))") +
             end_time(0.006);
    }

    /// All terms at once, in a disc or a ball on whose wall the value is fixed.
    Settings
    manufactured(const unsigned int dim)
    {
      const std::string phase = dim == 2 ? "(3*x+2*y+t)" : "(3*x+2*y+z+t)";
      return Settings{{"Dimension", text(dim)},
                      {"Geometry/Level set",
                       text("(x-0.51)^2+(y-0.48)^2",
                            dim == 3 ? "+(z-0.5)^2" : "",
                            "-0.43^2")},
                      {"Geometry/Level set degree", "2"},
                      {"Geometry/Embedded boundary", "wall"},
                      {"Boundaries/Fixed value", "where 1"},
                      {"Problem/Velocity",
                       dim == 2 ? "0.48-y; x-0.51" : "0.48-y; x-0.51; 0"},
                      {"Problem/Decay", "1+x"},
                      {"Problem/Source",
                       text("(1+3*(0.48-y)+2*(x-0.51))*cos",
                            phase,
                            "+(0.05*",
                            dim == 2 ? 13 : 14,
                            "+1+x)*sin",
                            phase)}} +
             diffusivity(0.05) + exact("sin" + phase) +
             end_time(dim == 2 ? 0.2 : 0.05);
    }

    void
    expect_order(const char                      *name,
                 const Settings                  &settings,
                 const unsigned int               k,
                 const std::vector<unsigned int> &meshes)
    {
      const double order = orders(settings + degree(k), meshes).l1;
      std::cout << name << ", degree " << k << ": L1 order " << order
                << std::endl;
      EXPECT_GT(order, k + 0.85) << name;
    }

    TEST(Diffusion, HasItsOrderWithoutFlow)
    {
      for (unsigned int k = 1; k <= 3; ++k)
        expect_order("triangle", triangle(), k, {16, 24, 32, 48, 64});
    }

    TEST(Diffusion, HasItsOrderWithAllTerms)
    {
      for (unsigned int k = 1; k <= 3; ++k)
        expect_order("disc", manufactured(2), k, {12, 16, 24, 32});
      expect_order("ball", manufactured(3), 1, {12, 16, 24});
      expect_order("ball", manufactured(3), 2, {5, 7, 10});
    }

    TEST(DISABLED_Diffusion, HasItsOrderInABallAtDegree3)
    {
      expect_order("ball", manufactured(3), 3, {5, 7, 10, 14, 20});
    }

    TEST(Diffusion, TakesMostOfTheUncutStepOnTinyElements)
    {
      for (unsigned int k = 1; k <= 3; ++k)
        for (const double gap : {3e-1, 1e-1, 1e-2, 1e-4, 1e-6, 1e-12})
          for (const std::string &level_set :
               {text("x-0.5-", gap, "/16"),
                text("x+y-1-", std::sqrt(2. * gap), "/16")})
            {
              const Settings settings =
                Settings{{"Geometry/Level set", level_set},
                         {"Geometry/Embedded boundary", "wall"},
                         {"Problem/Velocity", "0; 0"}} +
                cells(16) + degree(k) + diffusivity(1.) +
                scheme(std::array{"ssp-rk2", "ssp-rk3", "rk4"}[k - 1]) +
                end_time(0.02);
              Random random(61);
              EXPECT_GT(expect_sound(settings, random), 0.6) << level_set;
            }
    }

    /// How often a run applies the operator.
    std::size_t
    count_evaluations(const Settings &settings)
    {
      struct Counter : Operator
      {
        Budget
        apply(const Stage &stage, Vector &input, Vector &result) const override
        {
          ++count;
          return counted->apply(stage, input, result);
        }

        const Operator     *counted = nullptr;
        mutable std::size_t count   = 0;
      } counter;

      Domain<2>               domain(parameters_of(settings), MPI_COMM_SELF);
      const Discretization<2> problem(domain);
      const double            step = problem.report.time_step;
      counter.counted              = problem.fast_operator.get();
      const auto integrator        = problem.make_integrator({}, &counter);
      Vector     solution          = problem.layout->make_vector();
      for (std::uint64_t n = 0; n < problem.report.steps; ++n)
        integrator->advance(solution, static_cast<double>(n) * step, step);
      return counter.count;
    }

    TEST(Diffusion, SpreadsATinyReleaseWithLongSteps)
    {
      const Outcome outcome = run(Settings{{"Problem/Velocity", "0; 0"},
                                           {"Problem/Initial condition",
                                            "hypot(x-0.51, y-0.52) < 0.005"}} +
                                  diffusivity(1.) + end_time(0.01));
      EXPECT_EQ(outcome.report.scheme, "rkl2");

      // The peak of a Gaussian of the mass m is m / (4 pi D t).
      EXPECT_NEAR(outcome.values.max, 6.25e-4, 0.03 * 6.25e-4);
    }

    TEST(Diffusion, FollowsALateJumpOfAFixedValue)
    {
      const Outcome outcome = run(Settings{{"Problem/Velocity", "0; 0"},
                                           {"Mesh/Cells", "32, 2"},
                                           {"Boundaries/Fixed value", "x-min"},
                                           {"Problem/Inflow", "t > 0.99"}} +
                                  diffusivity(1.) + end_time(1.));
      EXPECT_EQ(outcome.report.scheme, "rkl2");

      // u = erfc(x / (2 sqrt(D t))) holds the mass 2 sqrt(D t / pi).
      EXPECT_NEAR(outcome.final.mass, 0.2 / std::sqrt(M_PI), 1e-3);
      EXPECT_NEAR(outcome.values.max, 1., 0.01);
    }

    TEST(Diffusion, DoesNotRingWithLongImplicitSteps)
    {
      const Outcome outcome =
        run(Settings{{"Problem/Velocity", "0; 0"},
                     {"Boundaries/Fixed value", "x-min"},
                     {"Problem/Inflow", "1"},
                     {"Time stepping/Time step", "0.5"}} +
            cells(16) + scheme("theta") + diffusivity(1.) + end_time(10.));
      EXPECT_NEAR(outcome.values.min, 1., 1e-3);
      EXPECT_NEAR(outcome.values.max, 1., 1e-3);
    }

    /// It leaves exp(-0.004 rate) of what flows through.
    Outcome
    through_layer(const double rate, const std::string &mesh = "32, 2")
    {
      return run(Settings{{"Problem/Velocity", "1; 0"},
                          {"Mesh/Cells", mesh},
                          {"Boundaries/Inlets", "x-min"},
                          {"Boundaries/Outlets", "x-max"},
                          {"Problem/Inflow", "1"},
                          {"Problem/Decay",
                           text("if(abs(x - 0.51) < 0.002, ", rate, ", 0)")}} +
                 end_time(2.));
    }

    TEST(Decay, ActsInALayerThinnerThanTheSamples)
    {
      const Outcome outcome = through_layer(25.);
      EXPECT_NEAR(outcome.final.outlet_values[0], std::exp(-0.1), 1e-3);
      EXPECT_THAT(outcome.report.warnings, ::testing::IsEmpty());
    }

    TEST(Decay, WarnsOfAStrongLayerUntilTheMeshResolvesIt)
    {
      EXPECT_THAT(through_layer(250.).report.warnings,
                  ::testing::ElementsAre(
                    ::testing::HasSubstr("thinner than a cell")));
      const Outcome fine = through_layer(250., "512, 2");
      EXPECT_NEAR(fine.final.outlet_values[0], std::exp(-1.), 2e-3);
      EXPECT_THAT(fine.report.warnings, ::testing::IsEmpty());
    }

    TEST(Diffusion, SavesMostOfTheWorkWhereItIsStiff)
    {
      // The cell Peclet number is 0.01.
      const Settings wave = Settings{{"Mesh/Periodic", "x"},
                                     {"Geometry/Level set", "y-0.603"},
                                     {"Problem/Velocity", "0.96; 0"}} +
                            diffusivity(1.) + cells(96) +
                            exact("exp(-4*pi^2*t)*sin(2*pi*(x-0.96*t))") +
                            end_time(0.03);
      const Outcome automatic = run(wave);
      const Outcome plain     = run(wave + scheme("ssp-rk2"));
      EXPECT_EQ(automatic.report.scheme, "rkl2");
      EXPECT_LE(8 * count_evaluations(wave),
                plain.report.steps * plain.report.stages);
      EXPECT_LT(automatic.errors.l1, 2. * plain.errors.l1);
      EXPECT_LT(automatic.mass_defect, 1e-13);
    }

    /// The largest factor by which a step multiplies an eigenvector.
    double
    largest_amplification(const Simulation &simulation)
    {
      const std::vector<double>        entries = simulation.step_matrix();
      const std::size_t                n       = simulation.report().dofs;
      dealii::LAPACKFullMatrix<double> matrix(n);
      for (std::size_t i = 0; i < entries.size(); ++i)
        matrix(i / n, i % n) = entries[i];
      matrix.compute_eigenvalues();

      double largest = 0.;
      for (std::size_t i = 0; i < n; ++i)
        largest =
          std::max(largest,
                   std::abs(simulation.amplification(matrix.eigenvalue(i))));
      return largest;
    }

    /// A wide channel, and one so thin that diffusion across it is stiff.
    const Settings two_channels = {{"Mesh/Cells", "8, 2"},
                                   {"Mesh/Upper corner", "1, 0.25"},
                                   {"Mesh/Periodic", "x"},
                                   {"Geometry/Level set",
                                    "min(y-0.125, abs(y-0.1875)-0.0001)"},
                                   {"Geometry/Subdivisions", "16"},
                                   {"Problem/Velocity", "1; 0"}};

    // Super-time-stepping must bear the eigenvalues of both terms, also where
    // it is chosen for a small part of the mesh.
    TEST(Diffusion, IsStableAtAnyPecletNumber)
    {
      const Settings line     = {{"Dimension", "1"},
                                 {"Mesh/Cells", "32"},
                                 {"Mesh/Upper corner", "4"},
                                 {"Mesh/Periodic", "x"},
                                 {"Problem/Velocity", "1"}};
      const Settings square   = {{"Mesh/Cells", "4"},
                                 {"Mesh/Upper corner", "0.5"},
                                 {"Mesh/Periodic", "x, y"},
                                 {"Problem/Velocity", "1; 0.7"}};
      unsigned int   n_chosen = 0;
      for (unsigned int k = 1; k <= 3; ++k)
        for (double peclet = 0.3; peclet < 1e6;
             peclet *= peclet < 100. ? 3. : 10.)
          for (const Settings &mesh : {line + scheme("rkl2"),
                                       line,
                                       square + scheme("rkl2"),
                                       two_channels})
            {
              const Settings settings = mesh + degree(k) +
                                        diffusivity(1. / 8. / peclet) +
                                        exact("0") + end_time(30.);
              const auto simulation =
                Simulation::create(parameters_of(settings), MPI_COMM_SELF);
              EXPECT_LT(largest_amplification(*simulation), 1. + 1e-7)
                << file_text(settings);
              n_chosen += mesh == two_channels && peclet > 100. &&
                          simulation->report().scheme == "rkl2";
            }
      EXPECT_GT(n_chosen, 0U);
    }

    TEST(ParallelDiffusion, HasAtMostTwiceTheErrorOfAnExplicitScheme)
    {
      const Settings strip =
        Settings{{"Mesh/Cells", "32, 1"}} + diffusivity(0.01);
      const Settings wave =
        strip + Settings{{"Mesh/Periodic", "x"}, {"Problem/Velocity", "1; 0"}} +
        exact("exp(-0.04*pi^2*t)*sin(2*pi*(x-t))") + end_time(1.);
      const Settings heating =
        strip +
        Settings{{"Constants", "w=2, k=10"},
                 {"Problem/Velocity", "0; 0"},
                 {"Boundaries/Fixed value", "x-min; x-max"}} +
        exact("exp(-k*x)*sin(w*t-k*x)");

      // The long run's step spans several periods.
      for (const auto &[k, settings] : {std::pair(1, heating + end_time(20.)),
                                        {2, heating + end_time(20.)},
                                        {1, heating + end_time(300.)},
                                        {2, wave},
                                        {3, wave}})
        EXPECT_LT(run(settings + degree(k) + scheme("rkl2"), MPI_COMM_WORLD)
                    .errors.linf,
                  2. * run(settings + degree(k) + scheme("rk4")).errors.linf)
          << "degree " << k << '\n'
          << file_text(settings);
    }

    TEST(Diffusion, IsTheSameInTheImplicitScheme)
    {
      const Settings settings = manufactured(2) + cells(12) + degree(2) +
                                Settings{{"Time stepping/Time step", "2e-4"}} +
                                end_time(0.02);
      // From 1/2 on, the theta scheme takes smaller patches.
      const Outcome implicit = run(settings + scheme("theta") +
                                   Settings{{"Time stepping/Theta", "0.499"}});
      EXPECT_LT(run(settings + scheme("theta")).errors.l2, implicit.errors.l2);
      EXPECT_NEAR(implicit.errors.l2 /
                    run(settings + scheme("ssp-rk3")).errors.l2,
                  1.,
                  1e-3);
      EXPECT_LT(implicit.mass_defect, 1e-12);
    }

    // D_eff / D = 1 + 2 Pe^2 / 105 with Pe = U a / D = 5. A long wave decays at
    // the rate D_eff k^2.
    TEST(Diffusion, DispersesAsTaylorAndArisSay)
    {
      const Settings channel = {{"Mesh/Upper corner", "2, 1"},
                                {"Mesh/Cells", "64, 32"},
                                {"Mesh/Periodic", "x, y"},
                                {"Geometry/Level set",
                                 "0.8*(mod(y-x/2+0.27, 1)-0.5)^2-0.05^2"},
                                {"Geometry/Level set degree", "2"},
                                {"Flow/Model", "stokes"},
                                {"Flow/Rate", "0.1"},
                                {"Problem/Initial condition", "cos(pi*x)"}};
      const auto     norm_at = [&](const double time) {
        return run(channel + degree(3) + diffusivity(0.01) + end_time(time))
          .final.l2_norm;
      };
      const double ratio = std::log(norm_at(1.) / norm_at(2.)) /
                           (0.01 * 4. * M_PI * M_PI / 5.) / (1. + 50. / 105.);
      std::cout << "Taylor-Aris: " << ratio << std::endl;
      EXPECT_NEAR(ratio, 1., 0.01);
    }

    TEST(Diffusion, KeepsConstantsMassAndEnergyOnRandomPacks)
    {
      Random random(62);
      for (unsigned int trial = 0; trial < 12; ++trial)
        expect_sound(random_pack(trial < 9 ? 2 : 3, random) +
                       degree(1 + trial % (trial < 9 ? 3 : 2)) +
                       diffusivity(random.scale(1e-3, 0.1)) +
                       Settings{{"Flow/Model", "stokes"},
                                {"Flow/Rate", "0.1"},
                                {"Time stepping/Pore volumes", "0.1"}},
                     random);
    }

    TEST(Diffusion, RefusesDegreeZero)
    {
      EXPECT_THAT(refusal(triangle() + degree(0)),
                  ::testing::ContainsRegex("Diffusivity.*Degree"));
    }

    TEST(Reaction, FollowsItsEquationWithoutFlow)
    {
      const Settings still = Settings{{"Problem/Velocity", "0; 0"},
                                      {"Problem/Decay", "2"},
                                      {"Problem/Source", "6"},
                                      {"Geometry/Level set", "x+y-1.3"}} +
                             exact("3-2*exp(-2*t)") + end_time(1.);
      for (unsigned int k = 0; k <= 3; ++k)
        expect_order("decay", still, k, {40, 56, 80});
      const Outcome outcome = run(still + degree(3));
      EXPECT_NEAR(outcome.final.budget.entries[Budget::production_entry],
                  outcome.report.domain_volume * 2. * (1. - std::exp(-2.)),
                  1e-6);
    }

    TEST(Reaction, BoundsKeepsTheSignAndNotMore)
    {
      const Settings plume =
        Settings{{"Problem/Velocity", "1; 0"},
                 {"Problem/Source",
                  "if(abs(x-0.25) < 0.125 && abs(y-0.5) < 0.14, 40, 0)"},
                 {"Problem/Decay", "0.5"}} +
        cells(16) + degree(2) + end_time(1.);
      const Outcome bounded = run(plume + limiter("bounds"));
      EXPECT_LT(run(plume).values.min, -1e-4);
      EXPECT_GT(bounded.values.min, -1e-10);
      EXPECT_GT(bounded.values.max, 80. * (1. - std::exp(-0.125)));
      EXPECT_NEAR(bounded.final.mass / run(plume).final.mass, 1., 1e-2);
      EXPECT_LT(bounded.mass_defect, 1e-12);
    }

    TEST(Reaction, GrowthIsNoBlowUp)
    {
      const Outcome outcome =
        run(Settings{{"Problem/Velocity", "0; 0"}, {"Problem/Decay", "-10"}} +
            cells(4) + degree(3) + exact("exp(10*t)") + end_time(1.));
      EXPECT_NEAR(outcome.final.mass / std::exp(10.), 1., 1e-3);
    }

    // LeVeque's swirl undoes itself.
    TEST(VelocityFactor, BringsTheSwirlBack)
    {
      const Settings swirl =
        Settings{{"Problem/Velocity",
                  "sin(pi*x)^2*sin(2*pi*y); -sin(pi*y)^2*sin(2*pi*x)"},
                 {"Problem/Velocity factor", "cos(pi*t/0.5)"}} +
        exact("sin(2*x+1)*cos(3*y)") + end_time(0.5);
      for (unsigned int k = 1; k <= 3; ++k)
        expect_order("swirl", swirl, k, {16, 32, 64});
    }

    TEST(ParallelVelocityFactor, ReversesTheFlowOnCutElements)
    {
      const Settings rocking =
        annulus() + cells(24) + degree(2) +
        Settings{{"Problem/Velocity factor", "2*cos(8*t)"}} +
        exact("sin(3*(x*cos(pi/2*sin(8*t))+y*sin(pi/2*sin(8*t))))") +
        end_time(0.5);
      const Outcome outcome = run(rocking, MPI_COMM_WORLD);
      EXPECT_LT(outcome.errors.l2, 2e-3);
      EXPECT_LT(outcome.mass_defect, 1e-12);
    }
  } // namespace
} // namespace cutwind::testing
