#ifndef CUTWIND_OPERATOR_ASSEMBLER_H
#define CUTWIND_OPERATOR_ASSEMBLER_H

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/upwind_form.h>

#include <map>
#include <variant>

namespace cutwind
{
  /// What a block multiplies: a cell's coefficients or a load.
  struct Column
  {
    static Column
    of_cell(const CellId cell)
    {
      return {cell, false};
    }

    std::uint64_t number;
    bool          is_load;
  };

  /// Collects the terms of (u_t, w) + K(u, w) + l(w) = 0 as dense blocks. It
  /// drops what belongs to the cells of other ranks, which add it themselves.
  template <int dim>
  class Assembler
  {
  public:
    explicit Assembler(const Space<dim> &space);

    /// Adds @p factor times @p block to K or l, for the test functions of @p
    /// row.
    void
    add(CellId row, Column column, double factor, const Matrix &block);

    /// Books the first row of @p block as mass that enters or leaves through
    /// the boundary faces of @p cell.
    void
    add_inflow(CellId cell, Column column, double factor, const Matrix &block);

    void
    add_outflow(CellId cell, Column column, double factor, const Matrix &block);

    /// The load @p weights times g, or g_t, at global @p points. Missing rows
    /// are zero.
    Column
    make_load(const std::vector<Point<dim>> &points,
              const Matrix                  &weights,
              bool                           is_rate = false);

    /// The load int (beta.n)^- g w on a cell's boundary faces, made once.
    Column
    boundary_load(CellId cell, const FaceIntegrals<dim> &boundary);

    /// Adds @p factor times a load to l for a cell that has no row of blocks.
    void
    add_source(CellId row, Column load, double factor);

    std::vector<CellId>
    rows() const;

    /// The n_modes x n_modes identity.
    const Matrix identity;

    Blocks
    finish() &&;

  private:
    const Space<dim>        &space;
    Blocks                   blocks;
    std::map<CellId, Column> boundary_loads;
  };
} // namespace cutwind

#endif
