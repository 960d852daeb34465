#ifndef CUTWIND_SHAPES_SURFACE_REPAIRS_H
#define CUTWIND_SHAPES_SURFACE_REPAIRS_H

#include <cutwind/base/text.h>

#include <cutwind/formats/stl.h>

#include <cutwind/shapes/surface/surface_mesh.h>

#include <string>

/// The steps from a file's triangles to closed and oriented bodies, in their
/// order. Lengths below their `tolerance` count as zero.
namespace cutwind
{
  /// What was done to a surface, in sentences for the user. A warning tells of
  /// a repair that may have changed the shape from what was meant.
  struct Repairs
  {
    std::vector<std::string> notes;
    std::vector<std::string> warnings;

    /// "1 hole", "2 holes".
    static std::string
    count(const std::size_t n, const std::string &noun)
    {
      return concatenate(n, ' ', noun, n == 1 ? "" : "s");
    }
  };

  /// Joins equal vertices, and those of open edges that nearly coincide. Drops
  /// the facets that have a vertex twice, and all but one of equal facets.
  SurfaceMesh
  weld(const StlFile     &file,
       const Coordinates &scale,
       double             tolerance,
       Repairs           &repairs);

  /// Sorts the facets into bodies, gives those of a body one orientation, and
  /// caps its holes. Each edge of a body is then run as often one way as the
  /// other. Drops fins and inner walls.
  void
  close_bodies(SurfaceMesh &mesh, Repairs &repairs);

  /// Triangles of the same sense that fill a @p loop of vertices. They do not
  /// overlap if the loop is simple as seen along its mean normal.
  std::vector<std::array<unsigned int, 3>>
  fill_loop(const std::vector<Point<3>> &vertices,
            std::vector<unsigned int>    loop);

  /// Drops the bodies that enclose nothing, and turns the fronts of the others
  /// away from what is enclosed. Returns the volume of each body, which is
  /// negative for a cavity within another.
  std::vector<double>
  orient_bodies(SurfaceMesh &mesh, double tolerance, Repairs &repairs);
} // namespace cutwind

#endif
