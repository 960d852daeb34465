#ifndef CUTWIND_OPERATOR_ASSEMBLER_H
#define CUTWIND_OPERATOR_ASSEMBLER_H

#include <cutwind/space/element_loop.h>
#include <cutwind/space/patches/levels.h>

#include <cutwind/operator/blocks.h>

#include <map>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// Collects the terms of (u_t, w) + K(u, w) + l(w) = 0, and turns them into
  /// the rows of du/dt for the owned elements.
  ///
  /// The workers state a term between the polynomials of patches as such. Only
  /// when a row is complete is each replaced by its fit to the donors, P u =
  /// sum_E share_E Q_E^T u_E, where Q_E is the member's `in_basis`. A worker
  /// reaches no further than a patch does, so rows are completed just behind
  /// the loop, and few are open at a time.
  template <int dim>
  class Assembler
  {
  public:
    /// @p levels may be null if no term refers to a patch. If the data in the
    /// loads @p is_uniform in space, each load keeps one of its points.
    Assembler(const Space<dim>  &space,
              const Levels<dim> *levels,
              bool               is_uniform = false);

    /// Adds terms ahead of the loop.
    void
    add(const CopyData &copy);

    /// The owned elements that are tested so far, in any order.
    std::vector<ElementId>
    tested_elements() const;

    /// Runs the workers that @p bind gives for the @p visited elements. Those
    /// in @p dense_rows get all their blocks. Any other keeps only its loads,
    /// and leaves the rest to the vector kernel. Both lists are sorted.
    Blocks
    assemble(const std::vector<ElementId>            &visited,
             const std::vector<ElementId>            &dense_rows,
             const std::function<Workers(ElementId)> &bind) &&;

  private:
    /// Square blocks by their column, each stored column by column.
    struct Row
    {
      /// A new one is zero.
      double *
      block(Operand column, std::size_t size);

      std::vector<Operand> columns;
      std::vector<double>  numbers;
    };

    Row &
    open_row(ElementId element);

    void
    add_load(const Load &load);

    void
    book(const CopyData::Block &block, Operand column);

    /// Adds @p factor times a block of @p m rows to `target(column)`, or its
    /// shares to those of the donors if the column is a patch.
    template <typename Target>
    void
    expand(Operand       column,
           double        factor,
           const double *block,
           std::size_t   m,
           const Target &target) const;

    /// The final blocks, with no patch among their columns.
    Row
    completed(ElementId element, bool is_dense) const;

    /// Moves a completed row to `blocks`, and frees what it was made from.
    void
    store(ElementId element, const Row &row, bool is_dense);

    /// Completes the open rows whose index along the last axis is in [@p first,
    /// @p end).
    void
    complete_layers(int                           first,
                    int                           end,
                    const std::vector<ElementId> &dense_rows);

    const Space<dim>        &space;
    const Levels<dim> *const levels;
    const bool               is_uniform;

    SparseTable<Row>                      element_rows;
    std::map<int, std::vector<ElementId>> open_layers;
    std::pair<int, int>                   complete_range = {0, 0};

    /// The row of each patch, and how many of its members are stored. It is
    /// freed once all are.
    std::vector<std::pair<Row, std::size_t>> patch_rows;

    Blocks                            blocks;
    const std::shared_ptr<BlockStore> of_elements =
      std::make_shared<BlockStore>();
    const std::shared_ptr<BlockStore> of_loads = std::make_shared<BlockStore>();

    /// The bytes of the blocks of whole elements and of loads. Many of those
    /// are equal, and are stored once.
    std::array<std::unordered_map<std::string_view, const double *>, 2> known;
  };
} // namespace cutwind

#endif
