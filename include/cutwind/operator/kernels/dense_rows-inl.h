// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/operator/kernels/dense_rows.h>
#include <cutwind/operator/kernels/lanes-inl.h>

HWY_BEFORE_NAMESPACE();
namespace cutwind::kernels::HWY_NAMESPACE
{
  /// A sum of columns with @p n entries.
  template <std::size_t n>
  class ColumnSum
  {
  public:
    HWY_INLINE
    ColumnSum()
    {
      CUTWIND_UNROLL
      for (std::size_t p = 0; p < n_parts; ++p)
        parts[p] = hn::Zero(PartTag());
    }

    HWY_INLINE void
    add(const double *column, const double factor)
    {
      CUTWIND_UNROLL
      for (std::size_t p = 0; p < n_parts; ++p)
        parts[p] = hn::MulAdd(hn::LoadU(PartTag(), column + p * part_size),
                              hn::Set(PartTag(), factor),
                              parts[p]);
    }

    /// A sum of its own lets the processor overlap the blocks.
    HWY_INLINE void
    add_product(const double     *block,
                const double     *operand,
                const std::size_t stride)
    {
      ColumnSum product;
      CUTWIND_UNROLL
      for (std::size_t j = 0; j < n; ++j)
        product.add(block + j * n, operand[j * stride]);
      CUTWIND_UNROLL
      for (std::size_t p = 0; p < n_parts; ++p)
        parts[p] = hn::Add(parts[p], product.parts[p]);
    }

    HWY_INLINE void
    write(double *result, const std::size_t stride) const
    {
      std::array<double, n_parts * part_size> entries;
      CUTWIND_UNROLL
      for (std::size_t p = 0; p < n_parts; ++p)
        hn::StoreU(parts[p], PartTag(), &entries[p * part_size]);
      CUTWIND_UNROLL
      for (std::size_t i = 0; i < n; ++i)
        result[i * stride] = entries[i];
    }

  private:
    using PartTag =
      hn::CappedTag<double, (n <= 2 ? n : (n <= 4 ? 4 : block_padding))>;

    static constexpr std::size_t part_size = hn::MaxLanes(PartTag());
    static constexpr std::size_t n_parts   = (n + part_size - 1) / part_size;

    std::array<hn::Vec<PartTag>, n_parts> parts;
  };

  template <std::size_t n>
  struct MultiplyRows
  {
    static HWY_INLINE std::size_t
                      position(const Slot slot)
    {
      return slot / lanes * n * lanes + slot % lanes;
    }

    static void
    run(const DenseRows &rows,
        const double    *cells,
        const double    *loads,
        double          *result)
    {
      // Blocks are requested about 12 kB ahead.
      constexpr std::size_t ahead   = std::min<std::size_t>(1536 / (n * n), 96);
      const BlockProduct   *product = rows.products;
      const BlockProduct *const end = product + rows.n_products;
      for (const DenseRow *row = rows.rows; row != rows.rows + rows.n_rows;
           ++row)
        {
          ColumnSum<n> sum;
          for (std::uint32_t i = 0; i < row->n_cells; ++i, ++product)
            {
              if (static_cast<std::size_t>(end - product) > ahead)
                prefetch_far<(n * n + lanes - 1) / lanes>(product[ahead].block);
              sum.add_product(product->block,
                              cells + position(product->operand),
                              lanes);
            }
          for (std::uint32_t i = 0; i < row->n_loads; ++i, ++product)
            sum.add_product(product->block, loads + product->operand * n, 1);
          sum.write(result + position(row->target), lanes);
        }
    }
  };

  template <std::size_t n>
  struct WeighPoints
  {
    static void
    run(const PointWeights &weights, const double *data, double *values)
    {
      const double *column = weights.weights;
      for (std::size_t i = 0; i < weights.n_loads; ++i)
        {
          ColumnSum<n> sum;
          for (std::uint32_t q = 0; q < weights.n_points[i]; ++q, column += n)
            sum.add(column, *data++);
          sum.write(values + weights.loads[i] * n, 1);
        }
    }
  };

  inline void
  multiply_rows_vectorized(const DenseRows &rows,
                           const double    *cells,
                           const double    *loads,
                           double          *result)
  {
    kernel_for<MultiplyRows>(rows.n_modes)(rows, cells, loads, result);
  }

  inline void
  weigh_points_vectorized(const PointWeights &weights,
                          const double       *data,
                          double             *values)
  {
    kernel_for<WeighPoints>(weights.n_modes)(weights, data, values);
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
