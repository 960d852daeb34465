// Values from an independent NumPy model of the schemes, and the paper's
// formulas.
#include <complex>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    TEST(ReferenceValues, RampWithDodTrajectory)
    {
      struct Row
      {
        double       angle;
        const char  *speed;
        unsigned int n, k, active, stabilized;
        double       smallest_fraction, l2, linf;
      };
      const char *varying = "(1-YHAT/2)";
      for (const Row &row :
           {Row{30, varying, 20, 1, 338, 2, 4.6089e-3, 3.42025e-3, 2.6616e-2},
            Row{30, varying, 40, 1, 1329, 6, 9.2344e-4, 8.52484e-4, 8.0722e-3},
            Row{30, varying, 80, 1, 5267, 11, 4.9289e-4, 2.15035e-4, 2.9753e-3},
            Row{45, "2", 40, 1, 1135, 31, 8.0000e-6, 8.16912e-4, 1.1379e-2},
            Row{5, varying, 80, 1, 6254, 2, 1.0957e-3, 2.25264e-4, 1.4738e-3},
            Row{30, varying, 30, 0, 752, 7, 8.9108e-4, 6.82805e-2, 2.0463e-1}})
        {
          const Outcome outcome =
            run(ramp(row.angle, row.speed) + cells(row.n) + degree(row.k) +
                method("dod-trajectory"));
          std::cout << "L2 and Linf over the reference: "
                    << outcome.errors.l2 / row.l2 << ", "
                    << outcome.errors.linf / row.linf << "; mass defect "
                    << outcome.mass_defect << '\n';
          EXPECT_EQ(outcome.report.active_cells, row.active);
          EXPECT_EQ(outcome.report.stabilized_cells, row.stabilized);
          EXPECT_NEAR(outcome.report.smallest_volume_fraction /
                        row.smallest_fraction,
                      1.,
                      1e-4);
          EXPECT_NEAR(outcome.errors.l2 / row.l2, 1., 1e-3);
          EXPECT_NEAR(outcome.errors.linf / row.linf, 1., 2e-2);
          EXPECT_LT(outcome.mass_defect, 1e-12);
        }
    }

    TEST(ReferenceValues, RampWithDodPatch)
    {
      const std::array<double, 3> l2   = {{3.393e-4, 3.610e-6, 2.957e-8}};
      const std::array<double, 3> linf = {{3.94e-3, 4.92e-5, 7.27e-7}};
      for (unsigned int k = 1; k <= 3; ++k)
        {
          const Outcome outcome =
            run(ramp(30.) + cells(64) + degree(k) +
                Settings{{"Time stepping/Scheme", k == 3 ? "rk4" : "auto"}});
          std::cout << "L2 and Linf over the reference: "
                    << outcome.errors.l2 / l2[k - 1] << ", "
                    << outcome.errors.linf / linf[k - 1] << "; mass defect "
                    << outcome.mass_defect << '\n';
          EXPECT_NEAR(outcome.report.smallest_volume_fraction, 1.88e-6, 1e-8);
          EXPECT_NEAR(outcome.report.time_step /
                        outcome.report.background_time_step,
                      0.9,
                      0.01);
          EXPECT_NEAR(outcome.errors.l2 / l2[k - 1], 1., 5e-4);
          EXPECT_NEAR(outcome.errors.linf / linf[k - 1], 1., 0.035);
          EXPECT_LT(outcome.mass_defect, 1e-12);
        }
    }

    TEST(ReferenceValues, TinyCellsKeepConstantsAndMass)
    {
      // Triangles with legs of 1.4e-4 h, along the whole ramp.
      const Settings tiny =
        ramp(45., "(1-YHAT/2)", 0.2 + 1.4e-4 / 40) + cells(40);
      for (const char *name : {"dod-trajectory", "dod-patch"})
        for (unsigned int k = 0; k <= 1; ++k)
          {
            const Outcome constant =
              run(tiny + method(name) + degree(k) + exact("1"));
            const double defect =
              run(tiny + method(name) + degree(k)).mass_defect;
            std::cout << name << ": |u - 1| " << constant.errors.linf
                      << ", mass defect "
                      << std::max(defect, constant.mass_defect) << '\n';
            EXPECT_LT(constant.report.smallest_volume_fraction, 1e-8);
            EXPECT_LT(constant.errors.linf, 1e-11);
            EXPECT_LT(constant.mass_defect, 1e-12);
            EXPECT_LT(defect, 1e-12);
          }
      EXPECT_THROW(run(tiny + method("none")), BlowUp);
      EXPECT_THROW(run(tiny + method("none") + exact("1")), BlowUp);
    }

    TEST(ReferenceValues, SmallCellsSideBySideAreRefused)
    {
      EXPECT_THAT(refusal(ramp(30.) + method("dod-trajectory") +
                          Settings{{"Geometry/Level set", "0.4999-y"}}),
                  ::testing::ContainsRegex("side by side.*Use dod-patch"));
    }

    TEST(ReferenceValues, DodPatchContainsThePapersDegreeZeroScheme)
    {
      const Settings settings = ramp(45., "2") + cells(20) + degree(0) +
                                Settings{{"Stabilization/Omega", "0.5"},
                                         {"Time stepping/Time step", "0.15*h"}};
      const auto patch =
        Simulation::create(parameters_of(settings), MPI_COMM_SELF);
      const auto paper =
        Simulation::create(parameters_of(settings + method("dod-trajectory")),
                           MPI_COMM_SELF);
      EXPECT_NEAR(finish(*patch).errors.l2, finish(*paper).errors.l2, 1e-12);
    }

    TEST(ReferenceValues, Test1AfterOneTrapezoidalStep)
    {
      for (const auto &[name, value] :
           std::map<std::string, double>{{"none", 1.992027},
                                         {"ghost-penalty", 1.426461},
                                         {"dod-trajectory", 0.399999}})
        {
          const auto simulation =
            Simulation::create(parameters_of(
                                 split_line("0.5, 0.55", "0.001", 0.5) +
                                 method(name) + degree(0) + end_time(0.025) +
                                 Settings{{"Time stepping/Scheme", "theta"}}),
                               MPI_COMM_SELF);
          EXPECT_LT(finish(*simulation).mass_defect, 1e-13);
          EXPECT_NEAR(simulation->state().coefficients[10], value, 1e-6)
            << name;
        }
    }

    // The matrix is block triangular, so each cell's block has its own
    // eigenvalues.
    TEST(ReferenceValues, FiveCellsHaveThePapersEigenvalues)
    {
      using Complex          = std::complex<double>;
      const auto eigenvalues = [](const double      alpha,
                                  const double      rho,
                                  const std::size_t cell) {
        const Settings settings =
          split_line("0.5, 0.75", text(alpha), 1. / 6) + cells(4) +
          Settings{{"Mesh/Periodic", "none"}, {"Stabilization/Rho", text(rho)}};
        const std::vector<double> matrix =
          Simulation::create(parameters_of(settings), MPI_COMM_SELF)
            ->step_matrix();
        for (std::size_t column = 2 * cell + 2; column < 10; ++column)
          EXPECT_EQ(matrix[20 * cell + column], 0.);
        const double *block      = &matrix[22 * cell];
        const double  half_trace = (block[0] + block[11]) / 2.;
        const Complex root =
          std::sqrt(Complex(half_trace * half_trace - block[0] * block[11] +
                            block[1] * block[10]));
        return std::pair(half_trace + root, half_trace - root);
      };

      EXPECT_NEAR(eigenvalues(0.01, 0.3, 2).first.real(), 37.2801, 1e-4);
      EXPECT_NEAR(eigenvalues(0.01, 0.3, 2).second.real(), -0.480148, 1e-6);
      for (const double a : {1e-12, 1e-6, 1e-3, 0.01, 0.1, 0.25, 0.33})
        {
          EXPECT_LT(std::abs(eigenvalues(a, 0.5, 2).first -
                             Complex(-1., std::sqrt(0.5))),
                    1e-9)
            << a;
          EXPECT_LT(std::abs(eigenvalues(a, 0.5, 0).first -
                             Complex(-2., std::sqrt(2.)) / 6.),
                    1e-12);
          EXPECT_LT(std::abs(eigenvalues(a, 0.5, 3).second -
                             Complex(2., std::sqrt(2.)) / (6. * (a - 1.))),
                    1e-12);
          for (const double r : {0., 0.3, 0.45, 0.7, 1.})
            {
              const Complex root         = std::sqrt(Complex(
                36 * a * a * r * r - 48 * a * a * r + 13 * a * a -
                24 * a * r * r + 28 * a * r - 8 * a + 4 * r * r - 4 * r + 1));
              const double  rest         = 1 + 6 * a * r - 5 * a - 2 * r;
              const auto [first, second] = eigenvalues(a, r, 2);
              EXPECT_LT(std::abs(2 * a * first - (rest + root)), 1e-10)
                << a << ' ' << r;
              EXPECT_LT(std::abs(2 * a * second - (rest - root)), 1e-10)
                << a << ' ' << r;
            }
        }
    }

    Settings
    test_2(const std::string &fraction)
    {
      return split_line(fraction.empty() ? "" : "0.1, 0.9",
                        fraction.empty() ? "0.1" : fraction,
                        1. / 6) +
             exact("sin(2*pi*(x-t))") +
             Settings{{"Problem/Initial condition", ""}};
    }

    TEST(ReferenceValues, Test2)
    {
      const std::map<std::string, std::array<double, 3>> l2 = {
        {"", {{5.060085e-3, 1.200205e-3, 2.957025e-4}}},
        {"0.1", {{5.085346e-3, 1.226987e-3, 3.037752e-4}}},
        {"1e-4", {{5.060090e-3, 1.200229e-3, 2.957102e-4}}},
        {"1e-12", {{5.060085e-3, 1.200205e-3, 2.957025e-4}}}};
      for (const auto &[fraction, errors] : l2)
        for (unsigned int i = 0; i < 3; ++i)
          EXPECT_NEAR(run(test_2(fraction) + cells(20U << i)).errors.l2 /
                        errors[i],
                      1.,
                      1e-6)
            << fraction;
    }

    TEST(ReferenceValues, Test2HasOrderTwo)
    {
      for (const char *fraction : {"", "0.1", "1e-4", "random"})
        {
          const Errors order = orders(test_2(fraction), {40, 80, 160, 320});
          EXPECT_NEAR(order.l1, 2., 0.05) << fraction;
          EXPECT_NEAR(order.linf, 2., 0.07) << fraction;
        }
    }
  } // namespace
} // namespace cutwind::testing
