#include <cutwind/base/results.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>
#include <cutwind/base/vectorized.h>

#include <cutwind/operator/assembler.h>

#include <algorithm>
#include <limits>

namespace cutwind
{
  namespace
  {
    void
    add_by_columns(const Matrix &block, double *sum)
    {
      const double *entry = block.begin();
      for (std::size_t i = 0; i < block.m(); ++i)
        for (std::size_t j = 0; j < block.n(); ++j)
          sum[j * block.m() + i] += *entry++;
    }

    std::string_view
    bytes_of(const double *block, const std::size_t size)
    {
      return {reinterpret_cast<const char *>(block), size * sizeof(double)};
    }
  } // namespace

  template <int dim>
  double *
  Assembler<dim>::Row::block(const Operand column, const std::size_t size)
  {
    const std::size_t place =
      std::find(columns.begin(), columns.end(), column) - columns.begin();
    if (place == columns.size())
      {
        columns.reserve(2 * dim + 1);
        numbers.reserve((2 * dim + 1) * size);
        columns.push_back(column);
        numbers.resize(numbers.size() + size);
      }
    return &numbers[place * size];
  }

  template <int dim>
  Assembler<dim>::Assembler(const Space<dim>  &space,
                            const Levels<dim> *levels,
                            const bool         is_uniform)
    : space(space)
    , levels(levels)
    , is_uniform(is_uniform)
    , patch_rows(levels != nullptr ? levels->patches.size() : 0)
  {
    blocks.budget.resize(
      Budget(space.geometry.boundary.parts.size()).entries.size());
    blocks.blocks_of_elements = of_elements;
    blocks.blocks_of_loads    = of_loads;
  }

  template <int dim>
  typename Assembler<dim>::Row &
  Assembler<dim>::open_row(const ElementId element)
  {
    if (Row *row = element_rows.find(element))
      return *row;
    const int layer = space.geometry.grid.index(element)[dim - 1];
    AssertThrow(layer < complete_range.first || layer >= complete_range.second,
                dealii::ExcMessage("A worker reaches further than a patch."));
    open_layers[layer].push_back(element);
    return element_rows.insert(element);
  }

  template <int dim>
  void
  Assembler<dim>::add(const CopyData &copy)
  {
    const std::size_t size = space.n_modes * space.n_modes;
    for (const CopyData::Block &block : copy.blocks)
      {
        AssertDimension(block.matrix.n(), space.n_modes);
        Operand column = block.column;
        if (column.kind == Operand::Kind::load)
          column.number += blocks.loads.size();

        if (block.row.kind == Operand::Kind::budget)
          book(block, column);
        else if (block.row.kind == Operand::Kind::patch)
          add_by_columns(
            block.matrix,
            patch_rows.at(block.row.number).first.block(column, size));
        else if (space.geometry.is_owned(block.row.number))
          add_by_columns(block.matrix,
                         open_row(block.row.number).block(column, size));
      }
    for (const Load &load : copy.loads)
      add_load(load);
  }

  template <int dim>
  void
  Assembler<dim>::add_load(const Load &load)
  {
    if (!is_uniform || load.points.empty())
      {
        blocks.loads.push_back(load);
        return;
      }
    Load &single = blocks.loads.emplace_back(
      Load{{load.points.begin(), load.points.begin() + dim},
           std::vector<double>(space.n_modes),
           load.is_rate});
    for (std::size_t first = 0; first < load.weights.size();
         first += space.n_modes)
      for (std::size_t i = 0; i < space.n_modes; ++i)
        single.weights[i] += load.weights[first + i];
  }

  template <int dim>
  void
  Assembler<dim>::book(const CopyData::Block &block, const Operand column)
  {
    AssertDimension(block.matrix.m(), 1);
    BudgetRow &row = blocks.budget[block.row.number];
    expand(column, 1., block.matrix.begin(), 1, [&](const Operand part) {
      std::vector<double> &sum = part.kind == Operand::Kind::load ?
                                   row.loads[part.number] :
                                   row.elements[part.number];
      sum.resize(space.n_modes);
      return sum.data();
    });
  }

  template <int dim>
  std::vector<ElementId>
  Assembler<dim>::tested_elements() const
  {
    std::vector<ElementId> elements;
    for (const auto &layer : open_layers)
      elements.insert(elements.end(), layer.second.begin(), layer.second.end());
    return elements;
  }

  template <int dim>
  template <typename Target>
  void
  Assembler<dim>::expand(const Operand     column,
                         const double      factor,
                         const double     *block,
                         const std::size_t m,
                         const Target     &target) const
  {
    const std::size_t n = space.n_modes;
    if (column.kind != Operand::Kind::patch)
      {
        add_multiple(target(column), factor, block, m * n);
        return;
      }

    // By columns, B Q^T is Q B.
    for (const auto &donor : levels->patches[column.number].members)
      if (donor.share > 0.)
        add_product(target(Operand::of(donor.element)),
                    factor * donor.share,
                    donor.fit->in_basis.begin(),
                    block,
                    n,
                    n,
                    m);
  }

  template <int dim>
  typename Assembler<dim>::Row
  Assembler<dim>::completed(const ElementId element, const bool is_dense) const
  {
    // As a donor, the element takes its share of what tests a patch.
    Row               row = std::move(*element_rows.find(element));
    const std::size_t n   = space.n_modes;
    for (const auto &life : levels != nullptr ? levels->lives(element) :
                                                typename Levels<dim>::Lives())
      if (life.member != nullptr && life.member->share > 0.)
        {
          const Row   &shared = patch_rows[life.polynomial.number].first;
          const Matrix fit    = transposed(life.member->fit->in_basis);
          for (std::size_t c = 0; c < shared.columns.size(); ++c)
            add_product(row.block(shared.columns[c], n * n),
                        life.member->share,
                        &shared.numbers[c * n * n],
                        fit.begin(),
                        n,
                        n,
                        n);
        }

    Row          result;
    const double factor = -1. / space.geometry.volume(element);
    for (std::size_t c = 0; c < row.columns.size(); ++c)
      if (is_dense || row.columns[c].kind == Operand::Kind::load)
        expand(row.columns[c],
               factor,
               &row.numbers[c * n * n],
               n,
               [&](const Operand part) { return result.block(part, n * n); });
    return result;
  }

  template <int dim>
  void
  Assembler<dim>::store(const ElementId element,
                        const Row      &row,
                        const bool      is_dense)
  {
    const std::size_t size     = space.n_modes * space.n_modes;
    const bool        is_whole = space.geometry.is_whole(element);

    BlockRow result{element, {}, {}, !is_dense};
    result.elements.reserve(row.columns.size());
    for (std::size_t c = 0; c < row.columns.size(); ++c)
      {
        const double *block = &row.numbers[c * size];
        if (std::all_of(block, block + size, [](const double value) {
              return value == 0.;
            }))
          continue;

        const bool  is_load = row.columns[c].kind == Operand::Kind::load;
        BlockStore &target  = is_load ? *of_loads : *of_elements;
        auto       &places  = known[is_load ? 1 : 0];
        if (!is_whole)
          block = target.keep(block, size);
        else if (const auto equal = places.find(bytes_of(block, size));
                 equal != places.end())
          block = equal->second;
        else
          {
            block = target.keep(block, size);
            places.emplace(bytes_of(block, size), block);
          }
        (is_load ? result.loads : result.elements)
          .push_back({row.columns[c].number, block});
      }
    if (is_dense || !result.loads.empty())
      blocks.rows.push_back(std::move(result));

    element_rows.erase(element);
    if (levels != nullptr)
      for (const auto &life : levels->lives(element))
        if (life.member != nullptr)
          if (auto &[shared, n_served] = patch_rows[life.polynomial.number];
              ++n_served ==
              levels->patches[life.polynomial.number].members.size())
            shared = {};
  }

  template <int dim>
  void
  Assembler<dim>::complete_layers(const int                     first,
                                  const int                     end,
                                  const std::vector<ElementId> &dense_rows)
  {
    std::vector<ElementId> elements;
    for (auto layer = open_layers.lower_bound(first);
         layer != open_layers.end() && layer->first < end;
         layer = open_layers.erase(layer))
      elements.insert(elements.end(),
                      layer->second.begin(),
                      layer->second.end());
    std::sort(elements.begin(), elements.end());
    complete_range = {first, end};

    constexpr std::size_t at_once = 512;
    for (std::size_t start = 0; start < elements.size(); start += at_once)
      {
        std::vector<Row> rows(std::min(at_once, elements.size() - start));
        const auto       is_dense = [&](const std::size_t r) {
          return contains(dense_rows, elements[start + r]);
        };
        for_each_range(rows.size(),
                       16,
                       [&](const std::size_t begin, const std::size_t stop) {
                         for (std::size_t r = begin; r < stop; ++r)
                           rows[r] =
                             completed(elements[start + r], is_dense(r));
                       });
        for (std::size_t r = 0; r < rows.size(); ++r)
          store(elements[start + r], rows[r], is_dense(r));
      }
  }

  template <int dim>
  Blocks
  Assembler<dim>::assemble(const std::vector<ElementId>            &visited,
                           const std::vector<ElementId>            &dense_rows,
                           const std::function<Workers(ElementId)> &bind) &&
  {
    for (const ElementId element : dense_rows)
      if (space.geometry.is_owned(element))
        open_row(element);
    blocks.rows.reserve(visited.size());

    // Across a periodic face, the last layers reach the first.
    constexpr int reach = Patch<dim>::max_span - 1;
    const int     first = space.geometry.grid.periodic[dim - 1] ? reach : 0;
    loop_over_elements(
      space,
      visited,
      bind,
      [this](const CopyData &copy) { add(copy); },
      [&](const int done) {
        complete_layers(first, done - reach, dense_rows);
      });
    complete_layers(0, std::numeric_limits<int>::max(), dense_rows);

    std::sort(blocks.rows.begin(),
              blocks.rows.end(),
              [](const BlockRow &a, const BlockRow &b) {
                return a.element < b.element;
              });
    return std::move(blocks);
  }

  CUTWIND_INSTANTIATE(class Assembler);
} // namespace cutwind
