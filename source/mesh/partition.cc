#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/sorted.h>

#include <cutwind/mesh/partition.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/mpi.h>

#include <deal.II/distributed/tria.h>

#include <deal.II/grid/grid_generator.h>

#include <boost/serialization/vector.hpp>

#include <algorithm>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;



  template <int dim>
  std::vector<std::uint64_t>
  dilate(std::vector<std::uint64_t>   points,
         const int                    distance,
         const Index<dim>            &extents,
         const std::array<bool, dim> &periodic)
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        const int                  n     = extents[d];
        const int                  reach = std::min(distance, n - 1);
        std::vector<std::uint64_t> wider;
        for (const std::uint64_t point : points)
          {
            Index<dim> index  = unravel<dim>(point, extents);
            const int  middle = index[d];
            for (int i = middle - reach; i <= middle + reach; ++i)
              if (periodic[d] || (i >= 0 && i < n))
                {
                  index[d] = (i + n) % n;
                  wider.push_back(ravel<dim>(index, extents));
                }
          }
        sort_unique(wider);
        points = std::move(wider);
      }
    return points;
  }

  template <int dim>
  Partition<dim>::Partition(
    const Grid<dim>                                       &grid,
    MPI_Comm                                               communicator,
    const std::function<unsigned int(const Index<dim> &)> &cost_of_brick)
    : communicator(communicator)
    , grid(grid)
  {
    for (unsigned int d = 0; d < dim; ++d)
      n_bricks[d] = (grid.n_cells[d] + brick_width - 1) / brick_width;

    if (MPI::n_mpi_processes(communicator) > 1)
      distribute(cost_of_brick);
    else
      for (BrickId brick = 0; brick < lattice_size<dim>(n_bricks); ++brick)
        owned_bricks.push_back(brick);
  }

  template <>
  void
  Partition<1>::distribute(
    const std::function<unsigned int(const Index<1> &)> &)
  {
    throw InputError(
      "Dimension = 1 runs on one rank only, since p4est has no 1D "
      "meshes. Start it without mpirun.");
  }

  template <int dim>
  void
  Partition<dim>::distribute(
    const std::function<unsigned int(const Index<dim> &)> &cost_of_brick)
  {
    // Every rank stores the coarse mesh, so keep it small. Its refinement may
    // reach past the box, by at most a quarter along each axis.
    unsigned int levels = 0;
    while (*std::min_element(n_bricks.begin(), n_bricks.end()) >= (8 << levels))
      ++levels;

    std::vector<unsigned int> coarse_cells(dim);
    Point<dim>                far_corner;
    for (unsigned int d = 0; d < dim; ++d)
      {
        coarse_cells[d] = ((n_bricks[d] - 1) >> levels) + 1;
        far_corner[d]   = coarse_cells[d] << levels;
      }

    dealii::parallel::distributed::Triangulation<dim> triangulation(
      communicator);
    dealii::GridGenerator::subdivided_hyper_rectangle(triangulation,
                                                      coarse_cells,
                                                      Point<dim>(),
                                                      far_corner);
    triangulation.refine_global(levels);

    const auto brick_at = [this](const auto &cell) -> std::optional<BrickId> {
      Index<dim> index;
      for (unsigned int d = 0; d < dim; ++d)
        {
          index[d] = static_cast<int>(cell->center()[d]);
          if (index[d] >= n_bricks[d])
            return std::nullopt;
        }
      return ravel<dim>(index, n_bricks);
    };

    std::vector<unsigned int> costs(triangulation.n_active_cells(), 1);
    collectively(communicator, [&]() {
      for (const auto &cell : triangulation.active_cell_iterators())
        if (const auto brick = brick_at(cell);
            brick && cell->is_locally_owned())
          costs[cell->active_cell_index()] += cost_of_brick(first_cell(*brick));
    });
    triangulation.signals.weight.connect(
      [&costs](const auto &cell, const auto) {
        return costs[cell->active_cell_index()];
      });
    triangulation.repartition();

    for (const auto &cell : triangulation.active_cell_iterators())
      if (const auto brick = brick_at(cell); brick && cell->is_locally_owned())
        owned_bricks.push_back(*brick);
    std::sort(owned_bricks.begin(), owned_bricks.end());
  }

  template <int dim>
  Index<dim>
  Partition<dim>::first_cell(const BrickId brick) const
  {
    Index<dim> index = unravel<dim>(brick, n_bricks);
    for (int &i : index)
      i *= brick_width;
    return index;
  }

  template <int dim>
  std::vector<BrickId>
  Partition<dim>::bricks_within(const unsigned int distance) const
  {
    return dilate<dim>(owned_bricks,
                       static_cast<int>(distance),
                       n_bricks,
                       grid.periodic);
  }

  template <int dim>
  std::vector<unsigned int>
  Partition<dim>::owners(const std::vector<ElementId> &elements) const
  {
    dealii::IndexSet owned(lattice_size<dim>(n_bricks));
    owned.add_indices(owned_bricks.begin(), owned_bricks.end());
    std::vector<BrickId> bricks;
    bricks.reserve(elements.size());
    for (const ElementId element : elements)
      bricks.push_back(brick_of(grid.index(element)));
    std::vector<BrickId> distinct = bricks;
    sort_unique(distinct);
    dealii::IndexSet wanted(owned.size());
    wanted.add_indices(distinct.begin(), distinct.end());
    wanted.compress();
    const std::vector<unsigned int> brick_owners =
      MPI::compute_index_owner(owned, wanted, communicator);

    std::vector<unsigned int> result;
    result.reserve(elements.size());
    for (const BrickId brick : bricks)
      result.push_back(brick_owners[wanted.index_within_set(brick)]);
    return result;
  }

  CUTWIND_INSTANTIATE(class Partition);
  CUTWIND_INSTANTIATE_FUNCTION(dilate);
} // namespace cutwind
