#include <cutwind/space/copy_data.h>

#include <algorithm>

namespace cutwind
{
  void
  CopyData::add(const Operand row,
                const Operand column,
                const double  factor,
                const Matrix &block)
  {
    if (block.empty() || factor == 0.)
      return;
    const auto known =
      std::find_if(merges_blocks ? blocks.begin() : blocks.end(),
                   blocks.end(),
                   [&](const Block &other) {
                     return other.row == row && other.column == column;
                   });
    accumulate(known != blocks.end() ?
                 known->matrix :
                 blocks.emplace_back(Block{row, column, Matrix()}).matrix,
               factor,
               block);
  }

  void
  CopyData::book(const unsigned int entry,
                 const Operand      column,
                 const double       factor,
                 const Matrix      &block)
  {
    if (is_owned)
      add({Operand::Kind::budget, entry}, column, factor, first_row(block));
  }

  template <int dim>
  Operand
  CopyData::make_load(const std::vector<dealii::Point<dim>> &points,
                      const Matrix                          &weights,
                      const bool                             is_rate)
  {
    AssertDimension(points.size(), weights.n());
    Load &load   = loads.emplace_back();
    load.is_rate = is_rate;
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        for (unsigned int d = 0; d < dim; ++d)
          load.points.push_back(points[q][d]);
        for (unsigned int i = 0; i < n_modes; ++i)
          load.weights.push_back(i < weights.m() ? weights(i, q) : 0.);
      }
    return {Operand::Kind::load, loads.size() - 1};
  }

  template Operand
  CopyData::make_load(const std::vector<dealii::Point<1>> &,
                      const Matrix &,
                      bool);
  template Operand
  CopyData::make_load(const std::vector<dealii::Point<2>> &,
                      const Matrix &,
                      bool);
  template Operand
  CopyData::make_load(const std::vector<dealii::Point<3>> &,
                      const Matrix &,
                      bool);
} // namespace cutwind
