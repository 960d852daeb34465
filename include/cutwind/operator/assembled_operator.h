#ifndef CUTWIND_OPERATOR_ASSEMBLED_OPERATOR_H
#define CUTWIND_OPERATOR_ASSEMBLED_OPERATOR_H

#include <cutwind/expression/expression.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/load_evaluator.h>
#include <cutwind/operator/operator.h>

#include <cutwind/space/dof_numbering.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace cutwind
{
  /// The operator with all its blocks in a Trilinos matrix. It serves the theta
  /// scheme and the spectrum, and it is the reference for the fast form.
  class AssembledOperator : public Operator
  {
  public:
    using GlobalVector = dealii::TrilinosWrappers::MPI::Vector;

    /// Collective. @p blocks has a row for each owned element, as has each of
    /// the @p other_terms. The loads of those are left out.
    AssembledOperator(const Layout              &layout,
                      DoFNumbering               numbering,
                      Blocks                     blocks,
                      const std::vector<Blocks> &other_terms,
                      const Expression          &inflow,
                      double                     time_step);

    Budget
    apply(const Stage &stage, Vector &input, Vector &result) const override;

    GlobalVector
    make_global_vector() const;

    void
    copy(const Vector &from, GlobalVector &to) const;

    void
    copy(const GlobalVector &from, Vector &to) const;

    /// L of du/dt = L u + b, with only its nonzero and its diagonal blocks.
    dealii::TrilinosWrappers::SparseMatrix matrix;

  private:
    void
    fill_matrix(const std::vector<Blocks> &other_terms);

    const Layout           &layout;
    const DoFNumbering      numbering;
    const std::vector<Slot> owned_slots;
    dealii::IndexSet        owned_dofs;

    /// What the matrix does not hold: the loads' blocks and the fluxes.
    Blocks              blocks;
    const LoadEvaluator load_evaluator;
  };
} // namespace cutwind

#endif
