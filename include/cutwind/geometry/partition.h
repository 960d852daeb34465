#ifndef CUTWIND_GEOMETRY_PARTITION_H
#define CUTWIND_GEOMETRY_PARTITION_H

#include <cutwind/base/pack.h>

#include <cutwind/geometry/grid.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <vector>

namespace cutwind
{
  /// The number of a block of 8^dim cells, with x running fastest.
  using BlockId = std::uint64_t;

  /// Lists of numbers by the rank that they go to or come from.
  using Mail = std::map<unsigned int, std::vector<std::uint64_t>>;

  /// Collective. Sends each list to its rank and returns those that arrive.
  Mail
  exchange(MPI_Comm communicator, const Mail &outgoing);

  /// Which rank owns which cells. The unit is a block, so that the distributed
  /// triangulation is 8^dim times smaller than the grid, and no pack is shared.
  template <int dim>
  class Partition
  {
  public:
    static constexpr int block_width = lanes;

    /// Collective. Cuts p4est's curve into parts of equal cost.
    Partition(const Grid<dim> &grid,
              MPI_Comm         communicator,
              const std::function<unsigned int(const Index<dim> &first_cell)>
                &cost_of_block);

    MPI_Comm   communicator;
    Index<dim> n_blocks;

    /// In rising order.
    std::vector<BlockId> owned_blocks;

    BlockId
    block_of(Index<dim> cell) const
    {
      for (int &i : cell)
        i /= block_width;
      return ravel<dim>(cell, n_blocks);
    }

    Index<dim>
    first_cell(BlockId block) const;

    /// The blocks at most @p distance blocks away from an owned one.
    std::vector<BlockId>
    blocks_within(unsigned int distance) const;

    /// Collective.
    std::vector<unsigned int>
    owners(const std::vector<CellId> &cells) const;

  private:
    void
    distribute(
      const std::function<unsigned int(const Index<dim> &)> &cost_of_block);

    const Grid<dim> &grid;
  };

  /// The points of a lattice at most @p distance away from one of @p points
  /// along each axis, in rising order.
  template <int dim>
  std::vector<std::uint64_t>
  dilate(std::vector<std::uint64_t>   points,
         int                          distance,
         const Index<dim>            &extents,
         const std::array<bool, dim> &periodic);
} // namespace cutwind

#endif
