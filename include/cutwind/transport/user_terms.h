#ifndef CUTWIND_TRANSPORT_USER_TERMS_H
#define CUTWIND_TRANSPORT_USER_TERMS_H

#include <cutwind/flow/velocity.h>

#include <cutwind/operator/assembler.h>
#include <cutwind/operator/term.h>

namespace cutwind
{
  /// Shows each element to a user's Term, and adds its blocks. The Term need
  /// not be safe for threads, so this runs on one.
  template <int dim>
  void
  assemble_term(const AnyTerm       &term,
                const Velocity<dim> &velocity,
                double               time_step,
                Assembler<dim>      &assembler);
} // namespace cutwind

#endif
