#ifndef CUTWIND_MESH_PARTITION_H
#define CUTWIND_MESH_PARTITION_H

#include <cutwind/base/pack.h>

#include <cutwind/mesh/grid.h>

#include <mpi.h>

#include <functional>
#include <vector>

namespace cutwind
{
  /// The number of a brick, which is a box of 8^dim cells, with x running
  /// fastest.
  using BrickId = std::uint64_t;



  /// Which rank owns which cells. The unit is a brick, so that the distributed
  /// triangulation is 8^dim times smaller than the grid, and no pack is shared.
  template <int dim>
  class Partition
  {
  public:
    static constexpr int brick_width = lanes;

    /// Collective. Cuts p4est's curve into parts of equal cost.
    Partition(const Grid<dim> &grid,
              MPI_Comm         communicator,
              const std::function<unsigned int(const Index<dim> &first_cell)>
                &cost_of_brick);

    /// One in which this rank is alone, and owns nothing.
    explicit Partition(const Grid<dim> &grid)
      : communicator(MPI_COMM_SELF)
      , n_bricks()
      , grid(grid)
    {}

    MPI_Comm   communicator;
    Index<dim> n_bricks;

    /// The bricks of this rank, in rising order.
    std::vector<BrickId> owned_bricks;

    BrickId
    brick_of(Index<dim> cell) const
    {
      for (int &i : cell)
        i /= brick_width;
      return ravel<dim>(cell, n_bricks);
    }

    Index<dim>
    first_cell(BrickId brick) const;

    /// The bricks at most @p distance bricks away from an owned one.
    std::vector<BrickId>
    bricks_within(unsigned int distance) const;

    /// Collective. The rank that owns each of the elements.
    std::vector<unsigned int>
    owners(const std::vector<ElementId> &elements) const;

  private:
    void
    distribute(
      const std::function<unsigned int(const Index<dim> &)> &cost_of_brick);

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
