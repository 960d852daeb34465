#include <cutwind/operator/term.h>

#include <functional>

#include "../problems.h"

namespace cutwind::testing
{
  namespace
  {
    class LambdaTerm : public Term<2>
    {
    public:
      using Work = std::function<void(const Cell<2> &, TermMatrix &)>;

      explicit LambdaTerm(Work work)
        : work(std::move(work))
      {}

      void
      assemble(const Cell<2> &cell, double, TermMatrix &matrix) const override
      {
        work(cell, matrix);
      }

    private:
      Work work;
    };

    Outcome
    run_with(const Settings &settings, const LambdaTerm::Work &work)
    {
      return finish(*Simulation::create(parameters_of(settings),
                                        MPI_COMM_WORLD,
                                        {std::make_shared<LambdaTerm>(work)}));
    }

    // With J = (u, w) the equation is u_t + beta.grad u + u = 0.
    TEST(ParallelTerm, AddsDecay)
    {
      const Settings settings = ramp(30., "1") + cells(20) + degree(2) +
                                exact("exp(-t)*sin(3*(x-cos(g)*t))");
      const Outcome outcome =
        run_with(settings, [](const Cell<2> &cell, TermMatrix &matrix) {
          const QuadratureValues<2>  rule  = cell.interior();
          const auto                &shape = rule.shape.values;
          dealii::FullMatrix<double> block(shape.n());
          for (std::size_t q = 0; q < shape.m(); ++q)
            for (std::size_t i = 0; i < shape.n(); ++i)
              for (std::size_t j = 0; j < shape.n(); ++j)
                block(i, j) += shape(q, i) * shape(q, j) * rule.JxW[q];
          matrix.add(cell.id(), cell.id(), block);
        });
      EXPECT_LT(outcome.errors.l2, 2e-5);
    }

    TEST(OperatorTerm, SeesClosedCells)
    {
      run_with(annulus() + cells(12) + end_time(0.01),
               [](const Cell<2> &cell, TermMatrix &) {
                 double position_flux = 0.;
                 for (const FaceValues<2> &face : cell.faces())
                   {
                     for (std::size_t q = 0; q < face.points.size(); ++q)
                       position_flux +=
                         face.JxW[q] * (face.normals[q] * face.points[q]);
                     if (face.neighbor)
                       {
                         EXPECT_EQ(cell.other(*face.neighbor)->id(),
                                   *face.neighbor);
                       }
                   }
                 EXPECT_NEAR(position_flux, 2. * cell.volume(), 1e-8);
               });
    }

    // The formula itself crosses the polygonal wall.
    TEST(OperatorTerm, SeesTheFluxesOfTheScheme)
    {
      const Settings tank = {{"Geometry/Level set",
                              "hypot(x-0.51, y-0.48)-0.4"},
                             {"Geometry/Level set degree", "1"},
                             {"Geometry/Embedded boundary", "wall"},
                             {"Problem/Velocity",
                              "(0.48-y)*exp(-(x-0.51)^2-(y-0.48)^2); "
                              "(x-0.51)*exp(-(x-0.51)^2-(y-0.48)^2)"}};
      run_with(tank + cells(12) + exact("1") + end_time(0.01),
               [](const Cell<2> &cell, TermMatrix &) {
                 double net = 0.;
                 for (const FaceValues<2> &face : cell.faces())
                   for (std::size_t q = 0; q < face.points.size(); ++q)
                     {
                       const double normal = face.velocity[q] * face.normals[q];
                       net += face.JxW[q] * normal;
                       EXPECT_TRUE(face.neighbor || std::abs(normal) < 1e-15);
                     }
                 EXPECT_NEAR(net, 0., 1e-13);
               });
    }

    TEST(OperatorTerm, BadBlocksAreRefused)
    {
      const Settings settings = ramp(30.) + cells(8);
      const auto     message  = [&](const CellId       test,
                               const CellId       trial,
                               const unsigned int size) -> std::string {
        try
          {
            run_with(settings, [&](const Cell<2> &, TermMatrix &matrix) {
              matrix.add(test, trial, dealii::FullMatrix<double>(size));
            });
          }
        catch (const std::invalid_argument &error)
          {
            return error.what();
          }
        return "no error";
      };
      EXPECT_THAT(message(0, 7, 3), ::testing::HasSubstr("not in the domain"));
      EXPECT_THAT(message(56, 0, 3), ::testing::HasSubstr("shares no face"));
      EXPECT_THAT(message(0, 0, 2), ::testing::HasSubstr("3 x 3"));
    }
  } // namespace
} // namespace cutwind::testing
