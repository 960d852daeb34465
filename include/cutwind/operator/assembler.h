#ifndef CUTWIND_OPERATOR_ASSEMBLER_H
#define CUTWIND_OPERATOR_ASSEMBLER_H

#include <cutwind/operator/blocks.h>

#include <cutwind/space/levels.h>

#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// Collects the terms of (u_t, w) + K(u, w) + l(w) = 0, and turns them into
  /// the rows of du/dt for the owned elements.
  ///
  /// The workers state a term between the polynomials of patches as such. Only
  /// at the end is each replaced by its fit to the donors, P u = sum_E share_E
  /// Q_E^T u_E, where Q_E is the member's `in_basis`.
  template <int dim>
  class Assembler
  {
  public:
    /// @p levels may be null if no term refers to a patch.
    Assembler(const Space<dim> &space, const Levels<dim> *levels);

    void
    add(const CopyData &copy);

    /// The owned elements that are tested so far, in rising order.
    std::vector<ElementId>
    tested_elements() const;

    /// The elements in the sorted list @p dense_rows get all their blocks. Any
    /// other keeps only its loads, and leaves the rest to the vector kernel.
    Blocks
    finish(const std::vector<ElementId> &dense_rows) &&;

  private:
    /// Blocks by their column, each stored column by column.
    using Row = std::vector<std::pair<Operand, std::vector<double>>>;

    std::vector<double> &
    block_in(Row &row, Operand column) const;

    /// Adds @p factor times a block, with a patch's column replaced by its
    /// donors'.
    void
    expand(Operand                    column,
           double                     factor,
           const std::vector<double> &block,
           BlockRow                  &row) const;

    void
    finish_row(ElementId element, BlockRow &result);

    const Space<dim>                  &space;
    const Levels<dim> *const           levels;
    std::unordered_map<ElementId, Row> element_rows;
    std::vector<Row>                   patch_rows;
    Blocks                             blocks;
  };
} // namespace cutwind

#endif
