#ifndef CUTWIND_SPACE_COPY_DATA_H
#define CUTWIND_SPACE_COPY_DATA_H

#include <cutwind/base/element.h>

#include <cutwind/linalg/dense.h>

#include <deal.II/base/point.h>

#include <cstdint>
#include <vector>

namespace cutwind
{
  /// What a dense block's rows are tested with, or what its columns multiply.
  struct Operand
  {
    enum class Kind : std::uint8_t
    {
      /// An element's own polynomial, by its ElementId.
      element,
      /// The polynomial of a patch, by its place in Levels::patches.
      patch,
      /// As a column: one of CopyData::loads.
      load,
      /// As a row: an entry of the Budget, in mass per unit time.
      budget
    };

    static Operand
    of(const ElementId element)
    {
      return {Kind::element, element};
    }

    bool
    operator==(const Operand &other) const
    {
      return kind == other.kind && number == other.number &&
             target == other.target;
    }

    Kind          kind;
    std::uint64_t number;

    /// As a row: which matrix it belongs to, if a form has several.
    unsigned int target = 0;
  };

  /// One number for each mode, taken from the boundary data g at some points:
  /// load_i = sum_q weights[q * n_modes + i] g(x_q, t).
  struct Load
  {
    /// The global coordinates of each point in turn.
    std::vector<double> points;
    std::vector<double> weights;

    /// Take the time derivative of g instead.
    bool is_rate = false;
  };

  /// The share of one cell in a weak form K(u, w) + l(w), as the workers of
  /// mesh_loop hand it to the copier.
  class CopyData
  {
  public:
    explicit CopyData(unsigned int n_modes)
      : n_modes(n_modes)
    {}

    /// Adds @p factor times @p block. An empty block counts as zero.
    void
    add(Operand row, Operand column, double factor, const Matrix &block);

    /// Adds the first row of @p block, which is tested with w = 1, to an entry
    /// of the Budget.
    void
    book(unsigned int  entry,
         Operand       column,
         double        factor,
         const Matrix &block);

    /// The load @p weights times g, or g_t, at global @p points. Missing rows
    /// are zero.
    template <int dim>
    Operand
    make_load(const std::vector<dealii::Point<dim>> &points,
              const Matrix                          &weights,
              bool                                   is_rate = false);

    /// The n_modes x n_modes identity, the block by which a load usually
    /// enters.
    Matrix
    identity() const
    {
      return Matrix::identity(n_modes);
    }

    struct Block
    {
      Operand row;
      Operand column;
      Matrix  matrix;
    };

    unsigned int n_modes;

    /// Several ranks may visit a cell, but only its owner books its mass.
    bool is_owned = true;

    /// Whether add() looks for a block with the same row and column. That is
    /// slow for a cell with many pieces.
    bool merges_blocks = true;

    std::vector<Block> blocks;
    std::vector<Load>  loads;
  };
} // namespace cutwind

#endif
