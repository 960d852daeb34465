// Properties of the operator itself, in its two forms.
#include <cutwind/operator/assembled_operator.h>

#include <cutwind/simulation/tracer/discretization.h>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    Vector
    random_vector(const Layout &layout, Random &random)
    {
      Vector result = layout.make_vector();
      for (const Slot slot : layout.owned_slots())
        for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
          result[layout.position(slot, mode)] = random(-1., 1.);
      return result;
    }

    template <int dim>
    void
    expect_forms_to_agree(const Settings &settings,
                          Random         &random,
                          MPI_Comm        communicator = MPI_COMM_SELF)
    {
      SCOPED_TRACE(file_text(settings));
      Domain<dim>               domain(parameters_of(settings), communicator);
      const Discretization<dim> discretization(domain);
      const Layout             &layout = *discretization.layout;

      Vector       source      = random_vector(layout, random);
      Vector       fast        = random_vector(layout, random);
      Vector       assembled   = fast;
      const double step        = discretization.report.time_step;
      const Budget fast_fluxes = discretization.fast_operator->apply(
        {0.3, step, 0.25, 1, {{{0.75, &fast}}}}, source, fast);
      const Budget fluxes = discretization.assemble_matrix()->apply(
        {0.3, step, 0.25, 1, {{{0.75, &assembled}}}}, source, assembled);

      double difference = 0.;
      for (std::size_t i = 0; i < layout.position(layout.end_owned * lanes);
           ++i)
        difference = std::max(difference, std::abs(fast[i] - assembled[i]));
      EXPECT_LT(difference, 1e-12);
      EXPECT_LT(std::abs(fast_fluxes.entries - fluxes.entries).max(), 1e-13);
    }

    Settings
    random_ramp(Random &random)
    {
      const std::string direction = random() < 0.5 ? "" : "-";
      const std::string speed     = random() < 0.5 ? "(1-YHAT/2)" : "2";
      // Below 12 degrees, degree 0 can have stabilized cells side by side.
      const double angle = random(12., 45.);
      const double x0    = random(-0.3, 0.3);
      return ramp(angle, "(" + direction + speed + ")", x0) +
             cells(static_cast<unsigned int>(random(12., 40.)));
    }

    TEST(OperatorForms, AgreeOnRandomRamps)
    {
      Random random(2);
      for (unsigned int trial = 0; trial < 20; ++trial)
        {
          expect_forms_to_agree<2>(random_ramp(random) +
                                     method("dod-trajectory") +
                                     degree(trial % 2),
                                   random);
          expect_forms_to_agree<2>(random_ramp(random) + degree(trial % 4),
                                   random);
        }
    }

    void
    expect_forms_to_agree_for_any_velocity(MPI_Comm communicator)
    {
      Random random(3);
      for (unsigned int k = 0; k <= 3; ++k)
        {
          expect_forms_to_agree<2>(annulus() + cells(27) + degree(k),
                                   random,
                                   communicator);
          for (const unsigned int n : {16, 19})
            expect_forms_to_agree<2>(
              {{"Mesh/Cells", text(n)},
               {"Mesh/Periodic", "x, y"},
               {"Geometry/Level set", "cos(2*pi*x)+cos(2*pi*y)-1.3"},
               {"Problem/Velocity", "0.3+sin(2*pi*y); cos(2*pi*x)"},
               {"Problem/Exact solution", "x*t"},
               {"Discretization/Degree", text(k)},
               {"Time stepping/End time", "1"}},
              random,
              communicator);
          for (const char *velocity : {"1; -0.3; 0.2",
                                       "0.5-y; x-z; y-0.4",
                                       "sin(4*y); cos(5*z); x*y-0.2"})
            expect_forms_to_agree<3>({{"Dimension", "3"},
                                      {"Mesh/Cells", "10, 5, 4"},
                                      {"Geometry/Level set", "x+y+z-2.6"},
                                      {"Problem/Velocity", velocity},
                                      {"Problem/Exact solution", "x*t+z"},
                                      {"Discretization/Degree", text(k)},
                                      {"Time stepping/End time", "1"}},
                                     random,
                                     communicator);
        }
    }

    TEST(OperatorForms, AgreeForAnyVelocity)
    {
      expect_forms_to_agree_for_any_velocity(MPI_COMM_SELF);

      Random random(4);
      for (unsigned int k = 0; k <= 3; ++k)
        expect_forms_to_agree<1>(split_line("0.4, 0.6", "random", 0.1) +
                                   method("dod-patch") + degree(k),
                                 random);
    }

    TEST(ParallelOperatorForms, Agree)
    {
      expect_forms_to_agree_for_any_velocity(MPI_COMM_WORLD);
    }

    // J(u, w) = 0 for w = 1 on the small cells and their outflow neighbours. So
    // J moves no mass but within each such group.
    TEST(OperatorTrajectory, ConservesMassOverASmallCellAndItsOutflowNeighbors)
    {
      Random       random(5);
      unsigned int n_checked = 0;
      for (unsigned int trial = 0; trial < 30; ++trial)
        {
          const Settings settings = random_ramp(random) + degree(trial % 2);
          Domain<2>      stabilized_domain(parameters_of(settings +
                                                    method("dod-trajectory")),
                                      MPI_COMM_SELF);
          const Discretization<2> stabilized(stabilized_domain);
          Domain<2> plain_domain(parameters_of(settings + method("none")),
                                 MPI_COMM_SELF);
          const Discretization<2> plain(plain_domain);
          const Layout           &layout = *plain.layout;

          Vector       source  = random_vector(layout, random);
          Vector       with    = layout.make_vector();
          Vector       without = layout.make_vector();
          const double outflow =
            stabilized.fast_operator->apply({0.2}, source, with).outflow() -
            plain.fast_operator->apply({0.2}, source, without).outflow();

          std::map<CellId, double> gains;
          for (const CellId cell : plain.geometry.owned_elements())
            {
              const std::size_t mean = layout.position(layout.slot(cell));
              gains[cell] =
                (with[mean] - without[mean]) * plain.geometry.volume(cell);
            }

          double through_the_box = outflow;
          for (const CellId cell : plain.geometry.owned_elements())
            if (stabilized.step.stabilization->eta(cell) > 0.)
              {
                double sum = std::exchange(gains[cell], 0.);
                EXPECT_NE(sum, 0.);
                for (const auto &face : plain.form.integrals(cell).faces)
                  if (face.face.is_interior() && !face.outflow.empty())
                    sum += std::exchange(gains[face.face.neighbor], 0.);

                if (plain.geometry.grid.is_at_box(cell))
                  through_the_box += sum;
                else
                  EXPECT_NEAR(sum, 0., 1e-14) << file_text(settings);
                ++n_checked;
              }
          EXPECT_NEAR(through_the_box, 0., 1e-14);
          for (const auto &[cell, gain] : gains)
            EXPECT_NEAR(gain, 0., 1e-14) << "cell " << cell;
        }
      EXPECT_GT(n_checked, 50U);
    }

    /// The most negative eigenvalue of dt (K + K^T) / 2 in an orthonormal
    /// basis.
    template <int dim>
    double
    largest_energy_gain(const Settings &settings)
    {
      Domain<dim>                domain(parameters_of(settings), MPI_COMM_SELF);
      const Discretization<dim>  discretization(domain);
      const std::vector<CellId> &cells =
        discretization.geometry.owned_elements();
      const std::size_t n     = discretization.space.n_modes;
      const auto        first = [&](const CellId cell) {
        return n * (std::lower_bound(cells.begin(), cells.end(), cell) -
                    cells.begin());
      };

      Matrix       symmetric(n * cells.size());
      const Blocks blocks = discretization.weak_form().assemble(cells);
      for (const auto &[row, entries, loads, adds_to_kernel] : blocks.rows)
        for (const auto &[column, block] : entries)
          for (std::size_t entry = 0; entry < n * n; ++entry)
            {
              const double value =
                0.5 * discretization.report.time_step * block[entry] *
                std::sqrt(discretization.geometry.volume(row) /
                          discretization.geometry.volume(column));
              symmetric(first(row) + entry % n, first(column) + entry / n) +=
                value;
              symmetric(first(column) + entry / n, first(row) + entry % n) +=
                value;
            }
      return largest_eigenvalue(symmetric);
    }

    TEST(OperatorPatch, AddsNoEnergy)
    {
      Random random(6);
      double largest_2d = 0.;
      double largest_3d = 0.;
      for (const Shape shape : {Shape::balls,
                                Shape::circled_ball,
                                Shape::channel,
                                Shape::crossed_channel,
                                Shape::corner})
        for (unsigned int k = 0; k <= 3; ++k)
          {
            for (const char *sources : {"fit", "extend"})
              largest_2d =
                std::max(largest_2d,
                         largest_energy_gain<2>(
                           random_problem(shape, 2, 7, random) + degree(k) +
                           Settings{{"Stabilization/Patch sources", sources}}));
            if (k < 3)
              largest_3d =
                std::max(largest_3d,
                         largest_energy_gain<3>(
                           random_problem(shape, 3, 4, random) + degree(k)));
          }

      std::cout << "largest eigenvalue of -dt (K + K^T) / 2: " << largest_2d
                << " in 2D, " << largest_3d << " in 3D\n";
      EXPECT_LT(largest_2d, 1e-11);
      EXPECT_LT(largest_3d, 1e-11);
    }
  } // namespace
} // namespace cutwind::testing
