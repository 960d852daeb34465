#ifndef CUTWIND_SHAPES_SURFACE_SURFACE_H
#define CUTWIND_SHAPES_SURFACE_SURFACE_H

#include <cutwind/input/parameters/geometry.h>

#include <cutwind/shapes/surface/bodies.h>
#include <cutwind/shapes/surface/repairs.h>

namespace cutwind
{
  /// The triangles of a file, repaired into closed bodies, and the region that
  /// they enclose. That is where their winding number is positive: overlapping
  /// bodies give their union, and a cavity is taken out. A facet's front faces
  /// away from what it encloses. Sheets that enclose nothing are baffles. It
  /// knows no grid, and all members may be called from several threads.
  class Surface
  {
  public:
    /// Throws an InputError that starts with @p path if there is no such @p
    /// fluid.
    Surface(const StlFile                   &file,
            const Coordinates               &scale,
            const std::string               &path,
            const GeometryParameters::Fluid &fluid = {});

    /// The tree refers to the mesh.
    Surface(const Surface &) = delete;

    bool
    encloses(const Point<3> &point) const
    {
      return winding_number(tree.crossings(point), point[0]) > 0;
    }

    /// At @p x on a line with these crossings.
    int
    winding_number(const std::vector<FacetTree::Crossing> &crossings,
                   double                                  x) const;

    bool
    is_baffle(const unsigned int facet) const
    {
      return mesh.facets[facet].body == SurfaceMesh::none;
    }

    bool
    has_baffles() const
    {
      return is_baffle(mesh.facets.size() - 1);
    }

    bool
    is_on_cavity(const unsigned int facet) const
    {
      return !is_baffle(facet) && body_volumes[mesh.facets[facet].body] < 0.;
    }

    /// Whether a baffle lies flat on a body at this point. There it is no wall
    /// of its own, and only names a part.
    bool
    is_label(const FacetTree::Hit &on_baffle) const;

    /// Whether a point of a facet bounds the region. It does not where another
    /// body buries or touches it. A baffle counts as exposed.
    bool
    is_exposed(unsigned int facet, const Point<3> &point) const;

    /// The nearest exposed point within @p reach on the facets that count.
    std::optional<FacetTree::Hit>
    nearest(const Point<3>          &point,
            double                   reach,
            const FacetTree::Filter &counts) const;

    /// The sum over the bodies, which is the region's unless they overlap.
    double
    volume() const;

    /// As in StlFile.
    const std::vector<std::string> solid_names;
    const std::vector<std::string> file_names;

    /// That of the bounding box, and the length below which two points are one.
    const double diagonal;
    const double tolerance;

    Repairs repairs;
    bool    has_overlaps = false;
    bool    fluid_is_inside;

  private:
    SurfaceMesh
    repair(const StlFile                    &file,
           const Coordinates                &scale,
           const std::string                &path,
           const std::optional<Coordinates> &point);

    /// Negative for a cavity.
    std::vector<double> body_volumes;

    /// For each facet, whether all of it is known to be exposed.
    std::vector<bool> is_clear;

  public:
    const SurfaceMesh mesh;
    const FacetTree   tree;

  private:
    /// It is there if there are several.
    std::optional<Bodies> bodies;
  };
} // namespace cutwind

#endif
