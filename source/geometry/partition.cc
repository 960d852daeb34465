#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>

#include <cutwind/geometry/partition.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/mpi.h>

#include <deal.II/distributed/tria.h>

#include <deal.II/grid/grid_generator.h>

#include <boost/serialization/vector.hpp>

#include <algorithm>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  Mail
  exchange(MPI_Comm communicator, const Mail &outgoing)
  {
    return MPI::some_to_some(communicator, outgoing);
  }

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
        std::sort(wider.begin(), wider.end());
        wider.erase(std::unique(wider.begin(), wider.end()), wider.end());
        points = std::move(wider);
      }
    return points;
  }

  template <int dim>
  Partition<dim>::Partition(
    const Grid<dim>                                       &grid,
    MPI_Comm                                               communicator,
    const std::function<unsigned int(const Index<dim> &)> &cost_of_block)
    : communicator(communicator)
    , grid(grid)
  {
    for (unsigned int d = 0; d < dim; ++d)
      n_blocks[d] = (grid.n_cells[d] + block_width - 1) / block_width;

    if (MPI::n_mpi_processes(communicator) > 1)
      distribute(cost_of_block);
    else
      for (BlockId block = 0; block < lattice_size<dim>(n_blocks); ++block)
        owned_blocks.push_back(block);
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
    const std::function<unsigned int(const Index<dim> &)> &cost_of_block)
  {
    // Every rank stores the coarse mesh, so keep it small. Its refinement may
    // reach past the box, by at most a quarter along each axis.
    unsigned int levels = 0;
    while (*std::min_element(n_blocks.begin(), n_blocks.end()) >= (8 << levels))
      ++levels;

    std::vector<unsigned int> coarse_cells(dim);
    Point<dim>                far_corner;
    for (unsigned int d = 0; d < dim; ++d)
      {
        coarse_cells[d] = ((n_blocks[d] - 1) >> levels) + 1;
        far_corner[d]   = coarse_cells[d] << levels;
      }

    dealii::parallel::distributed::Triangulation<dim> triangulation(
      communicator);
    dealii::GridGenerator::subdivided_hyper_rectangle(triangulation,
                                                      coarse_cells,
                                                      Point<dim>(),
                                                      far_corner);
    triangulation.refine_global(levels);

    const auto block_at = [this](const auto &cell) -> std::optional<BlockId> {
      Index<dim> index;
      for (unsigned int d = 0; d < dim; ++d)
        {
          index[d] = static_cast<int>(cell->center()[d]);
          if (index[d] >= n_blocks[d])
            return std::nullopt;
        }
      return ravel<dim>(index, n_blocks);
    };

    std::vector<unsigned int> costs(triangulation.n_active_cells(), 1);
    collectively(communicator, [&]() {
      for (const auto &cell : triangulation.active_cell_iterators())
        if (const auto block = block_at(cell);
            block && cell->is_locally_owned())
          costs[cell->active_cell_index()] += cost_of_block(first_cell(*block));
    });
    triangulation.signals.weight.connect(
      [&costs](const auto &cell, const auto) {
        return costs[cell->active_cell_index()];
      });
    triangulation.repartition();

    for (const auto &cell : triangulation.active_cell_iterators())
      if (const auto block = block_at(cell); block && cell->is_locally_owned())
        owned_blocks.push_back(*block);
    std::sort(owned_blocks.begin(), owned_blocks.end());
  }

  template <int dim>
  Index<dim>
  Partition<dim>::first_cell(const BlockId block) const
  {
    Index<dim> index = unravel<dim>(block, n_blocks);
    for (int &i : index)
      i *= block_width;
    return index;
  }

  template <int dim>
  std::vector<BlockId>
  Partition<dim>::blocks_within(const unsigned int distance) const
  {
    return dilate<dim>(owned_blocks,
                       static_cast<int>(distance),
                       n_blocks,
                       grid.periodic);
  }

  template <int dim>
  std::vector<unsigned int>
  Partition<dim>::owners(const std::vector<CellId> &cells) const
  {
    dealii::IndexSet owned(lattice_size<dim>(n_blocks));
    owned.add_indices(owned_blocks.begin(), owned_blocks.end());
    dealii::IndexSet wanted(owned.size());
    for (const CellId cell : cells)
      wanted.add_index(block_of(grid.index(cell)));
    wanted.compress();

    const std::vector<unsigned int> block_owners =
      MPI::compute_index_owner(owned, wanted, communicator);

    std::vector<unsigned int> result;
    result.reserve(cells.size());
    for (const CellId cell : cells)
      result.push_back(
        block_owners[wanted.index_within_set(block_of(grid.index(cell)))]);
    return result;
  }

  template class Partition<1>;
  template class Partition<2>;
  template class Partition<3>;
  template std::vector<std::uint64_t>
  dilate<1>(std::vector<std::uint64_t>,
            int,
            const Index<1> &,
            const std::array<bool, 1> &);
  template std::vector<std::uint64_t>
  dilate<2>(std::vector<std::uint64_t>,
            int,
            const Index<2> &,
            const std::array<bool, 2> &);
  template std::vector<std::uint64_t>
  dilate<3>(std::vector<std::uint64_t>,
            int,
            const Index<3> &,
            const std::array<bool, 3> &);
} // namespace cutwind
