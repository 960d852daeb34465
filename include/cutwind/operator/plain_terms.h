#ifndef CUTWIND_OPERATOR_PLAIN_TERMS_H
#define CUTWIND_OPERATOR_PLAIN_TERMS_H

#include <cutwind/operator/stabilization/stabilization.h>

#include <vector>

namespace cutwind
{
  /// Adds the upwind form a and the inflow term l, with the stabilization's
  /// weights, as rows of blocks for @p rows. Of the other cells in @p at_box it
  /// adds only what the vector kernel leaves out: the inflow data, and the mass
  /// that crosses the box. Both lists are in rising order.
  template <int dim>
  void
  assemble_plain_terms(const UpwindForm<dim>     &form,
                       const Stabilization<dim>  &stabilization,
                       const std::vector<CellId> &rows,
                       const std::vector<CellId> &at_box,
                       Assembler<dim>            &assembler);
} // namespace cutwind

#endif
