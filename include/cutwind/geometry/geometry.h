#ifndef CUTWIND_GEOMETRY_GEOMETRY_H
#define CUTWIND_GEOMETRY_GEOMETRY_H

#include <cutwind/geometry/classification.h>
#include <cutwind/geometry/grid.h>
#include <cutwind/geometry/level_set.h>
#include <cutwind/geometry/partition.h>

#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// One face of an active cell, as far as it bounds the cell's part of the
  /// domain.
  template <int dim>
  struct Face
  {
    enum class Kind
    {
      /// No part of it does.
      absent,
      interior,
      box,
      /// The embedded boundary runs along it.
      embedded
    };

    Kind   kind     = Kind::absent;
    CellId neighbor = 0;

    /// Null for a whole face between uncut cells. The cells at an interior face
    /// share the rule, so the normal coordinate of its points has no meaning.
    const Rule<dim> *cut_rule = nullptr;
  };

  /// The cut-cell mesh. A rank classifies its own blocks at once, and any other
  /// when it is first asked about it, without communication. So a stabilization
  /// may reach as far as it likes.
  template <int dim>
  class Geometry
  {
  public:
    /// Collective. The quadrature suits the solution's degree.
    Geometry(const Parameters &parameters, MPI_Comm communicator);

    const Grid<dim>      grid;
    const LevelSet<dim>  level_set;
    const Resolution     resolution;
    const Partition<dim> partition;
    const bool           has_walls;

    MPI_Comm
    communicator() const
    {
      return partition.communicator;
    }

    const Block<dim> &
    block(BlockId id) const;

    Location
    location(CellId cell) const;

    bool
    is_owned(CellId cell) const;

    /// Null unless the cell is cut.
    const CutCell<dim> *
    cut_cell(CellId cell) const;

    /// Uncut, and not one of a split pair.
    bool
    is_whole(CellId cell) const;

    double
    volume(CellId cell) const;

    /// Of a background cell that is not split.
    double
    volume_fraction(CellId cell) const;

    Face<dim>
    face(CellId cell, unsigned int face_number) const;

    /// The rule on a face, in the coordinates of @p cell. A whole face gets
    /// @p n_points Gauss points along each axis.
    Rule<dim>
    face_rule(CellId       cell,
              unsigned int face_number,
              unsigned int n_points) const;

    /// The active cells of this rank, in rising order.
    const std::vector<CellId> &
    owned_cells() const
    {
      return owned_active_cells;
    }

    /// The active cells of other ranks that share a face with one of them.
    std::vector<CellId>
    ghost_cells() const;

    /// The cut and split cells at most @p distance blocks away from this
    /// rank's.
    std::vector<CellId>
    partial_cells(unsigned int distance) const;

  private:
    using Blocks =
      std::unordered_map<BlockId, std::unique_ptr<const Block<dim>>>;

    std::unique_ptr<const Block<dim>>
    classify(BlockId id) const;

    void
    list_owned_cells();

    Blocks              owned_blocks;
    std::vector<CellId> owned_active_cells;

    mutable std::mutex mutex;
    mutable Blocks     foreign_blocks;
  };
} // namespace cutwind

#endif
