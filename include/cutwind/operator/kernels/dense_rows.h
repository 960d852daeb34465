#ifndef CUTWIND_OPERATOR_KERNELS_DENSE_ROWS_H
#define CUTWIND_OPERATOR_KERNELS_DENSE_ROWS_H

#include <cstddef>
#include <cstdint>

/// Products with small dense blocks of n_modes rows, stored column by column
/// and vectorized along the columns.
namespace cutwind::kernels
{
  /// An array of blocks needs this many more numbers at its end, since the
  /// last register of a column reads past it.
  constexpr std::size_t block_padding = 8;

  /// A square block times the coefficients of a cell or the values of a load.
  struct BlockProduct
  {
    const double *block;

    /// The cell's slot, or the load's number.
    std::uint32_t operand;
  };

  /// Its products follow those of the row before it: first cells, then loads.
  struct DenseRow
  {
    /// The slot of the result.
    std::uint32_t target;
    std::uint32_t n_cells;
    std::uint32_t n_loads;
  };

  struct DenseRows
  {
    unsigned int        n_modes;
    std::size_t         n_rows;
    const DenseRow     *rows;
    std::size_t         n_products;
    const BlockProduct *products;
  };

  /// Sets the rows' slots of @p result. It is stored in packs, like @p cells.
  void
  multiply_rows(const DenseRows &rows,
                const double    *cells,
                const double    *loads,
                double          *result);

  /// One block for each load, with a column for each of its points.
  struct PointWeights
  {
    unsigned int         n_modes;
    std::size_t          n_loads;
    const std::size_t   *loads;
    const std::uint32_t *n_points;
    const double        *weights;
  };

  /// Sets values[load * n_modes + i] from the @p data at all points in turn.
  void
  weigh_points(const PointWeights &weights, const double *data, double *values);
} // namespace cutwind::kernels

#endif
