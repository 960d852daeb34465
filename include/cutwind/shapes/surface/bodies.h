#ifndef CUTWIND_SHAPES_SURFACE_BODIES_H
#define CUTWIND_SHAPES_SURFACE_BODIES_H

#include <cutwind/shapes/surface/facet_tree.h>

namespace cutwind
{
  /// The bodies of a mesh, each with a tree of its own, so that a question
  /// about one does not depend on the number of the others. The facets must be
  /// sorted by their bodies, of which there is at least one, and must stay as
  /// they are.
  class Bodies
  {
  public:
    /// Lengths below @p tolerance count as zero.
    Bodies(const SurfaceMesh &mesh, double tolerance);

    unsigned int
    size() const
    {
      return trees.size();
    }

    std::vector<unsigned int>
    facets(unsigned int body) const;

    /// The bounding box, wider by the tolerance.
    BoundingBox<3>
    box(unsigned int body) const;

    /// The bodies whose boxes meet that of @p body, itself too, in rising
    /// order.
    std::vector<unsigned int>
    around(const unsigned int body) const
    {
      return boxes.meeting(box(body));
    }

    /// The bodies whose boxes hold @p point.
    std::vector<unsigned int>
    around(const Point<3> &point) const
    {
      return boxes.meeting(BoundingBox<3>(std::pair(point, point)));
    }

    /// It is 1 within a body that faces outwards, and -1 within a cavity.
    int
    winding_number(unsigned int body, const Point<3> &point) const;

    /// The sum over all bodies but one.
    int
    winding_number_without(unsigned int    skipped_body,
                           const Point<3> &point) const;

    bool
    lies_on(unsigned int body, const Point<3> &point) const;

    /// Whether the centre of a facet of @p body lies within @p other.
    bool
    lies_partly_within(unsigned int body, unsigned int other) const;

    /// Whether the surface of one body passes through that of the other.
    bool
    cross(unsigned int a, unsigned int b) const;

    /// Whether they lie on each other, by more than an edge.
    bool
    touch(unsigned int a, unsigned int b) const;

    const FacetTree &
    tree(const unsigned int body) const
    {
      return trees[body];
    }

  private:
    /// Fills in `starts` and `trees`, and returns the boxes.
    std::vector<BoundingBox<3>>
    plant_trees();

    /// Whether @p holds for a facet of either body and the number of the other.
    bool
    for_any_facet(
      unsigned int                                           a,
      unsigned int                                           b,
      const std::function<bool(unsigned int, unsigned int)> &holds) const;

    const SurfaceMesh &mesh;
    const double       tolerance;

    /// The first facet of each body, and the one after the last body.
    std::vector<unsigned int> starts = {0};
    std::vector<FacetTree>    trees;
    const BoxTree             boxes;
  };
} // namespace cutwind

#endif
