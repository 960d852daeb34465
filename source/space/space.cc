#include <cutwind/base/collective.h>
#include <cutwind/base/modes.h>
#include <cutwind/base/threads.h>

#include <cutwind/space/space.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  Space<dim>::Space(const Geometry<dim> &geometry, const unsigned int degree)
    : geometry(geometry)
    , degree(degree)
    , n_modes(cutwind::n_modes(dim, degree))
    , whole(make_uncut_element(geometry.grid.h))
  {
    const std::vector<CellId> partial_cells = geometry.partial_cells(0);
    batches.resize(partial_cells.size());
    for_each_batch([&](const std::size_t b) {
      batches[b] = {&element(partial_cells[b]), {partial_cells[b]}};
    });

    const std::size_t batch_size   = 1 + 4096 / whole.rule->size();
    auto              next_partial = partial_cells.begin();
    for (const CellId cell : geometry.owned_cells())
      if (next_partial != partial_cells.end() && *next_partial == cell)
        ++next_partial;
      else
        {
          if (batches.size() == partial_cells.size() ||
              batches.back().cells.size() == batch_size)
            batches.push_back({&whole, {}});
          batches.back().cells.push_back(cell);
        }
  }

  template <int dim>
  typename Space<dim>::Element
  Space<dim>::make_uncut_element(const Tensor<1, dim> &size) const
  {
    auto rule = std::make_unique<const Rule<dim>>(gauss_rule(degree + 3, size));
    std::vector<Point<dim>> samples =
      lattice_points(std::max(degree, 1U), size);
    if (degree > 0)
      for (const Point<dim> &point : gauss_rule(degree + 1, size).points)
        samples.push_back(point);
    Element element{rule.get(),
                    Basis<dim>(degree, *rule, size),
                    std::move(samples),
                    nullptr};
    element.own_rule = std::move(rule);
    return element;
  }

  template <int dim>
  const typename Space<dim>::Element &
  Space<dim>::element(const CellId cell) const
  {
    if (geometry.is_whole(cell))
      return whole;

    return partial_elements.get(cell, [&]() -> Element {
      const CutCell<dim> *cut = geometry.cut_cell(cell);
      if (cut == nullptr)
        return make_uncut_element(geometry.grid.size(cell));

      std::vector<Point<dim>> samples = cut->clipped.vertices;
      for (const Point<dim> &point : thinned(cut->interior.points, 64))
        samples.push_back(point);
      return {&cut->interior,
              Basis<dim>(degree, cut->interior, geometry.grid.h),
              std::move(samples),
              nullptr};
    });
  }

  template <int dim>
  void
  Space<dim>::for_each_batch(const std::function<void(std::size_t)> &work) const
  {
    collectively(geometry.communicator(),
                 [&]() { for_each_index(batches.size(), work); });
  }

  template <int dim>
  std::vector<Point<dim>>
  Space<dim>::Batch::spread(const Grid<dim>               &grid,
                            const std::vector<Point<dim>> &points) const
  {
    std::vector<Point<dim>> result(cells.size() * points.size());
    auto                    next = result.begin();
    for (const CellId cell : cells)
      {
        const Point<dim> origin = grid.origin(cell);
        for (const Point<dim> &point : points)
          *next++ = origin + point;
      }
    return result;
  }

  template class Space<1>;
  template class Space<2>;
  template class Space<3>;
} // namespace cutwind
