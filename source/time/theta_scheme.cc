#include <cutwind/operator/assembled_operator.h>

#include <cutwind/time/integrator.h>

#include <deal.II/base/mpi.h>

#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_solver.h>

namespace cutwind
{
  namespace
  {
    /// u_new = u + dt [(1 - theta) F(u, t) + theta F(u_new, t + dt)]. Tiny
    /// cells give rows of very different size, so a direct solver factors the
    /// matrix once.
    class ThetaScheme : public Integrator
    {
    public:
      explicit ThetaScheme(const IntegratorInput &input)
        : right_hand_side(input.right_hand_side)
        , limiter(input.limiter)
        , time_step(input.time_step)
        , theta(input.theta)
        , assembled(input.assemble())
        , solver(control,
                 dealii::TrilinosWrappers::SolverDirect::AdditionalData(
                   false,
                   dealii::Utilities::MPI::n_mpi_processes(
                     input.layout.communicator) == 1 ?
                     "Amesos_Klu" :
                     "Amesos_Mumps"))
        , zero(input.layout.make_vector())
        , known(zero)
        , global_known(assembled->make_global_vector())
        , global_solution(global_known)
      {
        // The operator's matrix becomes I - theta dt L.
        auto &matrix = assembled->matrix;
        matrix *= -theta * time_step;
        for (const auto row : global_known.locally_owned_elements())
          matrix.add(row, row, 1.);
        matrix.compress(dealii::VectorOperation::add);
        solver.initialize(matrix);
      }

      Budget
      advance(Vector &solution, const double time) override
      {
        const double explicit_step = (1. - theta) * time_step;
        const double implicit_step = theta * time_step;

        const Budget before =
          right_hand_side.apply({time, explicit_step, 1.}, solution, known);
        right_hand_side.apply(
          {time + time_step, implicit_step, 0., 1, {{{1., &known}}}},
          zero,
          known);

        assembled->copy(known, global_known);
        solver.solve(global_solution, global_known);
        assembled->copy(global_solution, solution);

        Budget budget =
          right_hand_side.apply({time + time_step}, solution, known);
        if (limiter != nullptr)
          limiter->apply(solution);
        budget.entries =
          explicit_step * before.entries + implicit_step * budget.entries;
        return budget;
      }

      std::complex<double>
      amplification(const std::complex<double> z) const override
      {
        return (1. + (1. - theta) * z) / (1. - theta * z);
      }

      unsigned int
      n_stages() const override
      {
        return 1;
      }

    private:
      const Operator &right_hand_side;
      Limiter *const  limiter;
      const double    time_step;
      const double    theta;

      const std::unique_ptr<AssembledOperator> assembled;
      dealii::SolverControl                    control;
      dealii::TrilinosWrappers::SolverDirect   solver;

      Vector                          zero;
      Vector                          known;
      AssembledOperator::GlobalVector global_known;
      AssembledOperator::GlobalVector global_solution;
    };
  } // namespace

  std::unique_ptr<Integrator>
  make_theta_scheme(const IntegratorInput &input)
  {
    return std::make_unique<ThetaScheme>(input);
  }
} // namespace cutwind
