#include <deal.II/base/quadrature_lib.h>

#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/mapping_q1.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>

#include <memory>

#include "baselines.h"

namespace cutwind::benchmarks
{
  namespace
  {
    using namespace dealii;

    template <int degree>
    class MatrixFreeAdvection
    {
    public:
      explicit MatrixFreeAdvection(const unsigned int n_cells)
      {
        // Bisection gives the cells the Z order that suits MatrixFree.
        unsigned int refinements = 0;
        while ((n_cells >> refinements) % 2 == 0)
          ++refinements;
        GridGenerator::subdivided_hyper_cube(triangulation,
                                             n_cells >> refinements);
        triangulation.refine_global(refinements);
        dof_handler.distribute_dofs(FE_DGQ<2>(degree));

        Data::AdditionalData settings;
        settings.tasks_parallel_scheme = Data::AdditionalData::none;
        settings.mapping_update_flags  = update_gradients | update_JxW_values;
        settings.mapping_update_flags_inner_faces =
          update_normal_vectors | update_JxW_values;
        settings.mapping_update_flags_boundary_faces =
          settings.mapping_update_flags_inner_faces;
        data.reinit(MappingQ1<2>(),
                    dof_handler,
                    AffineConstraints<double>(),
                    QGauss<1>(degree + 1),
                    settings);

        data.initialize_dof_vector(solution);
        data.initialize_dof_vector(rate);
        solution = 1.;
        beta[0]  = std::sqrt(3.);
        beta[1]  = 1.;
      }

      void
      apply()
      {
        data.loop(&MatrixFreeAdvection::cells,
                  &MatrixFreeAdvection::faces,
                  &MatrixFreeAdvection::boundary,
                  this,
                  rate,
                  solution,
                  true,
                  Data::DataAccessOnFaces::values,
                  Data::DataAccessOnFaces::values);
      }

      std::size_t
      size() const
      {
        return solution.size();
      }

    private:
      using Data   = MatrixFree<2, double>;
      using Values = LinearAlgebra::distributed::Vector<double>;
      using Range  = std::pair<unsigned int, unsigned int>;
      using Number = VectorizedArray<double>;

      void
      cells(const Data & /*data*/,
            Values       &out,
            const Values &in,
            const Range  &range) const
      {
        FEEvaluation<2, degree> u(data);
        for (unsigned int cell = range.first; cell < range.second; ++cell)
          {
            u.reinit(cell);
            u.gather_evaluate(in, EvaluationFlags::values);
            for (unsigned int q = 0; q < u.n_q_points; ++q)
              u.submit_gradient(beta * u.get_value(q), q);
            u.integrate_scatter(EvaluationFlags::gradients, out);
          }
      }

      void
      faces(const Data & /*data*/,
            Values       &out,
            const Values &in,
            const Range  &range) const
      {
        FEFaceEvaluation<2, degree> inner(data, true);
        FEFaceEvaluation<2, degree> outer(data, false);
        for (unsigned int face = range.first; face < range.second; ++face)
          {
            inner.reinit(face);
            outer.reinit(face);
            inner.gather_evaluate(in, EvaluationFlags::values);
            outer.gather_evaluate(in, EvaluationFlags::values);
            for (unsigned int q = 0; q < inner.n_q_points; ++q)
              {
                const Number speed = beta * inner.get_normal_vector(q);
                const Number flux =
                  std::max(speed, Number(0.)) * inner.get_value(q) +
                  std::min(speed, Number(0.)) * outer.get_value(q);
                inner.submit_value(-flux, q);
                outer.submit_value(flux, q);
              }
            inner.integrate_scatter(EvaluationFlags::values, out);
            outer.integrate_scatter(EvaluationFlags::values, out);
          }
      }

      void
      boundary(const Data & /*data*/,
               Values       &out,
               const Values &in,
               const Range  &range) const
      {
        FEFaceEvaluation<2, degree> u(data, true);
        for (unsigned int face = range.first; face < range.second; ++face)
          {
            u.reinit(face);
            u.gather_evaluate(in, EvaluationFlags::values);
            for (unsigned int q = 0; q < u.n_q_points; ++q)
              u.submit_value(-std::max(beta * u.get_normal_vector(q),
                                       Number(0.)) *
                               u.get_value(q),
                             q);
            u.integrate_scatter(EvaluationFlags::values, out);
          }
      }

      Triangulation<2>     triangulation;
      DoFHandler<2>        dof_handler{triangulation};
      Data                 data;
      Values               solution;
      Values               rate;
      Tensor<1, 2, Number> beta;
    };

    template <int degree>
    Work
    make_work(const unsigned int n_cells)
    {
      const auto advection =
        std::make_shared<MatrixFreeAdvection<degree>>(n_cells);
      return {[advection]() { advection->apply(); },
              static_cast<double>(advection->size())};
    }
  } // namespace

  Work
  make_matrix_free(const unsigned int degree, const unsigned int n_cells)
  {
    return degree == 1 ? make_work<1>(n_cells) : make_work<3>(n_cells);
  }
} // namespace cutwind::benchmarks
