#ifndef CUTWIND_LAWS_LAW_MESH_H
#define CUTWIND_LAWS_LAW_MESH_H

#include <cutwind/input/parameters/problem.h>
#include <cutwind/laws/kernels/whole_cells.h>
#include <cutwind/laws/point_blocks.h>
#include <cutwind/space/layout.h>
#include <memory>

namespace cutwind
{
  template <int dim>
  class WaveLevels;

  /// All that a stage of a conservation law needs to know of the mesh, as plain
  /// numbers. It is constant once built.
  ///
  /// The *bulk* are the whole elements that no patch and no boundary comes
  /// near. They go in packs, with one cell in each lane. All others form the
  /// band, in which a *node* is one polynomial for one stretch of levels: a
  /// patch, or an element on its own. A node goes alone, with one point in each
  /// lane.
  class LawMesh
  {
  public:
    /// Collective. @p needed are further ghosts for the layout.
    template <int dim>
    LawMesh(const WaveLevels<dim>   &levels,
            const ProblemParameters &problem,
            std::vector<ElementId>   needed = {});

    /// The shape functions of a whole cell, at (k + 1)^d Gauss points within it
    /// and then at those of each side.
    struct Bulk
    {
      unsigned int n_inner;
      unsigned int n_on_side;
      unsigned int n_on_sides;

      kernels::WholeCell cell;

      /// The blocks of Equation::face_fluxes(), with a point on a side in each,
      /// and those weights alone.
      AlignedNumbers normals;
      AlignedNumbers side_weights;

      /// For each owned pack, the lanes in the bulk.
      std::vector<LaneMask> masks;

      /// For each such pack, Problem/Velocity as [point][axis][lane], and then
      /// the largest magnitudes as [axis][lane].
      std::vector<const double *> velocities;
    };

    struct Member
    {
      Slot slot;

      /// Its share of the volume, and the node's basis in its own. That is null
      /// if they are one.
      double        share;
      const double *in_basis;
    };

    /// Points in a row that lie on one part of the domain's boundary.
    struct BoundaryPoints
    {
      enum class Kind : std::uint8_t
      {
        wall,
        open,
        outlet
      };

      Kind kind;

      /// Whether this rank books their flux, and for which entry of
      /// Boundary::parts.
      bool         is_booked;
      unsigned int part;

      /// Among the points of all nodes, and among `open_points` unless it is a
      /// wall.
      std::uint32_t begin;
      std::uint32_t end;
      std::uint32_t first_open;
    };

    struct Node
    {
      std::vector<Member> members;
      double              volume;

      /// Its blocks of points within it, and on its faces. The latter start at
      /// this one among those of all nodes.
      std::uint32_t n_inner    = 0;
      std::uint32_t n_faces    = 0;
      std::uint32_t first_face = 0;

      /// The basis as [block][mode][point], and the weights within it. An
      /// unused point has the mean, and no weight.
      const double *inner_values  = nullptr;
      const double *inner_weights = nullptr;
      const double *face_values   = nullptr;

      /// [mode][mode][axis]: takes the moments of the flux to the volume term,
      /// for the node's life.
      const double *derivatives = nullptr;

      /// Problem/Velocity as [block][axis][point]: within it, and then on its
      /// faces.
      const double *velocities = nullptr;

      std::vector<BoundaryPoints> boundary = {};
    };

    /// A last patch, or an element that is in none. The filters scale it as a
    /// whole.
    struct Group
    {
      std::vector<Member> members;
      double              volume;

      /// The nodes within it.
      std::uint32_t begin;
      std::uint32_t end;

      /// The largest magnitude of each component of Problem/Velocity.
      Coordinates velocity = {};
    };

    /// An owned element of the band, and its nodes with their bases in its own.
    struct Target
    {
      Slot                                                  slot;
      std::vector<std::pair<std::uint32_t, const double *>> nodes;
    };

    /// A point on a wall that a part of Boundaries/Forces takes in.
    struct ForcePoint
    {
      std::uint32_t point;
      unsigned int  part;
    };

    std::unique_ptr<const Layout> layout;

    /// Those of a state, and the first component of each vector in it.
    unsigned int              n_values;
    std::vector<unsigned int> vectors;

    Bulk bulk;

    /// The groups with an owned element. Their nodes come first, and the rest
    /// are only read at faces.
    std::vector<Group>  groups;
    std::vector<Node>   nodes;
    std::vector<Target> targets;

    /// For the points on the faces of all nodes: the same point in the node
    /// across, or itself; the blocks of Equation::face_fluxes(), whose weights
    /// include the common life; and those weights where they lie on a group's
    /// rim.
    std::vector<std::uint32_t> across;
    AlignedNumbers             normals;
    AlignedNumbers             rim_weights;

    /// The global coordinates of the points on the open boundary.
    std::vector<double>     open_points;
    std::vector<ForcePoint> force_points;
    unsigned int            n_parts;

    TableStore tables;
  };
} // namespace cutwind

#endif
