#include <cutwind/operator/assembler.h>

#include <deal.II/lac/identity_matrix.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// Adds the first @p n_rows rows of @p block.
    void
    add_block(BlockRow         &row,
              const Column      column,
              const double      factor,
              const Matrix     &block,
              const std::size_t n_rows)
    {
      std::vector<double> &entries =
        column.is_load ? row.loads[column.number] : row.cells[column.number];
      entries.resize(n_rows * block.n());
      for (std::size_t j = 0; j < block.n(); ++j)
        for (std::size_t i = 0; i < n_rows; ++i)
          entries[j * n_rows + i] += factor * block(i, j);
    }

    template <typename Map>
    void
    erase_zero_blocks(Map &blocks)
    {
      for (auto entry = blocks.begin(); entry != blocks.end();)
        if (std::all_of(entry->second.begin(),
                        entry->second.end(),
                        [](const double value) { return value == 0.; }))
          entry = blocks.erase(entry);
        else
          ++entry;
    }
  } // namespace

  template <int dim>
  Assembler<dim>::Assembler(const Space<dim> &space)
    : identity(dealii::IdentityMatrix(space.n_modes))
    , space(space)
  {}

  template <int dim>
  void
  Assembler<dim>::add(const CellId  row,
                      const Column  column,
                      const double  factor,
                      const Matrix &block)
  {
    if (!block.empty() && space.geometry.is_owned(row))
      add_block(blocks.rows[row],
                column,
                -factor / space.geometry.volume(row),
                block,
                space.n_modes);
  }

  template <int dim>
  void
  Assembler<dim>::add_inflow(const CellId  cell,
                             const Column  column,
                             const double  factor,
                             const Matrix &block)
  {
    if (!block.empty() && space.geometry.is_owned(cell))
      add_block(blocks.inflow, column, factor, block, 1);
  }

  template <int dim>
  void
  Assembler<dim>::add_outflow(const CellId  cell,
                              const Column  column,
                              const double  factor,
                              const Matrix &block)
  {
    if (!block.empty() && space.geometry.is_owned(cell))
      add_block(blocks.outflow, column, factor, block, 1);
  }

  template <int dim>
  Column
  Assembler<dim>::make_load(const std::vector<Point<dim>> &points,
                            const Matrix                  &weights,
                            const bool                     is_rate)
  {
    Load &load   = blocks.loads.emplace_back();
    load.is_rate = is_rate;
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        for (unsigned int d = 0; d < dim; ++d)
          load.points.push_back(points[q][d]);
        for (unsigned int i = 0; i < space.n_modes; ++i)
          load.weights.push_back(i < weights.m() ? weights(i, q) : 0.);
      }
    return {blocks.loads.size() - 1, true};
  }

  template <int dim>
  Column
  Assembler<dim>::boundary_load(const CellId              cell,
                                const FaceIntegrals<dim> &boundary)
  {
    if (const auto known = boundary_loads.find(cell);
        known != boundary_loads.end())
      return known->second;
    return boundary_loads[cell] =
             make_load(boundary.inflow_points, boundary.upstream);
  }

  template <int dim>
  void
  Assembler<dim>::add_source(const CellId row,
                             const Column load,
                             const double factor)
  {
    blocks.sources.push_back(
      {row, load.number, -factor / space.geometry.volume(row)});
  }

  template <int dim>
  std::vector<CellId>
  Assembler<dim>::rows() const
  {
    std::vector<CellId> cells;
    for (const auto &entry : blocks.rows)
      cells.push_back(entry.first);
    return cells;
  }

  template <int dim>
  Blocks
  Assembler<dim>::finish() &&
  {
    for (auto &entry : blocks.rows)
      {
        erase_zero_blocks(entry.second.cells);
        erase_zero_blocks(entry.second.loads);
      }
    return std::move(blocks);
  }

  template class Assembler<1>;
  template class Assembler<2>;
  template class Assembler<3>;
} // namespace cutwind
