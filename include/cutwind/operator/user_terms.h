#ifndef CUTWIND_OPERATOR_USER_TERMS_H
#define CUTWIND_OPERATOR_USER_TERMS_H

#include <cutwind/operator/assembler.h>
#include <cutwind/operator/term.h>

namespace cutwind
{
  /// Shows each cell to a user's Term, and adds its blocks.
  template <int dim>
  void
  assemble_term(const AnyTerm         &term,
                const UpwindForm<dim> &form,
                double                 time_step,
                Assembler<dim>        &assembler);
} // namespace cutwind

#endif
