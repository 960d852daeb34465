#ifndef CUTWIND_SHAPES_SURFACE_FACET_TREE_H
#define CUTWIND_SHAPES_SURFACE_FACET_TREE_H

#include <cutwind/shapes/surface/surface_mesh.h>

#include <optional>

namespace cutwind
{
  /// A hierarchy of boxes around the facets of a mesh, for the search of those
  /// near a point or on a line. The mesh must outlive it and stay as it is.
  class FacetTree
  {
  public:
    /// A point on a facet, and how far it is from where the search began.
    struct Hit
    {
      unsigned int facet;
      Point<3>     point;
      double       distance;
    };

    /// Tells which hits count.
    using Filter = std::function<bool(const Hit &)>;

    /// A place where a line along x passes through a facet.
    struct Crossing
    {
      double       x;
      unsigned int facet;

      /// 1 from the front to the back, and -1 the other way.
      int sign;
    };

    explicit FacetTree(const SurfaceMesh &mesh)
      : FacetTree(mesh, 0, mesh.facets.size())
    {}

    /// For the facets from @p begin up to @p end.
    FacetTree(const SurfaceMesh &mesh, unsigned int begin, unsigned int end);

    BoundingBox<3>
    bounding_box() const
    {
      return BoundingBox<3>(std::pair(nodes[0].lower, nodes[0].upper));
    }

    /// The nearest point, if it is closer than @p reach.
    std::optional<Hit>
    nearest(const Point<3> &point, double reach, const Filter &counts) const;

    /// The same along a ray, whose @p direction has length one.
    std::optional<Hit>
    first_hit(const Point<3>     &origin,
              const Tensor<1, 3> &direction,
              double              reach,
              const Filter       &counts) const;

    /// Whether a facet that @p counts may lie in the box. It errs towards yes.
    bool
    may_touch(const BoundingBox<3>                    &box,
              const std::function<bool(unsigned int)> &counts) const;

    /// All crossings of the line through @p point, in no order. A line through
    /// an edge or a vertex passes it on one side, the same for all facets, so
    /// the signs of a closed surface add up to zero.
    std::vector<Crossing>
    crossings(const Point<3> &point) const;

  private:
    /// It holds the facets from `begin` to `end` in `order`. Unless it is a
    /// leaf, the next node and `second_child` hold half of them each.
    struct Node
    {
      Point<3>     lower;
      Point<3>     upper;
      unsigned int begin;
      unsigned int end;
      unsigned int second_child;
    };

    void
    add_node(unsigned int                 begin,
             unsigned int                 end,
             const std::vector<Point<3>> &centers);

    /// Visits the facets in the leaves whose @p distance is below @p limit,
    /// near ones first. The visits may lower the limit.
    template <typename Distance, typename Visit>
    void
    search(const Distance &distance,
           const double   &limit,
           const Visit    &visit) const;

    Point<3>
    nearest_on(unsigned int facet, const Point<3> &point) const;

    const Tensor<1, 3> &
    normal_of(const unsigned int facet) const
    {
      return normals[facet - first];
    }

    const SurfaceMesh        &mesh;
    const unsigned int        first;
    std::vector<Tensor<1, 3>> normals;
    std::vector<unsigned int> order;
    std::vector<Node>         nodes;
  };

  /// The same hierarchy for a list of boxes, which must not be empty.
  class BoxTree
  {
  public:
    explicit BoxTree(const std::vector<BoundingBox<3>> &boxes);

    /// The tree refers to the mesh.
    BoxTree(const BoxTree &) = delete;

    /// The places in the list of those that meet @p box, in rising order.
    std::vector<unsigned int>
    meeting(const BoundingBox<3> &box) const;

  private:
    /// Each box is a facet of no area along its diagonal.
    const SurfaceMesh diagonals;
    const FacetTree   tree;
  };
} // namespace cutwind

#endif
