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

  /// Drops the facets that have a vertex twice, and all but one of equal
  /// facets.
  /// Returns the number of the latter.
  std::size_t
  drop_needless_facets(SurfaceMesh &mesh);

  /// Joins patches that were meshed apart, where their open edges run along
  /// each other. It only moves and splits facets, so each keeps its solid.
  void
  stitch(SurfaceMesh &mesh, double diagonal, Repairs &repairs);

  /// Sorts the facets into bodies, gives those of a body one orientation, and
  /// caps its holes. Each edge of a body is then run as often one way as the
  /// other. Drops the faces that two bodies share. Fins and inner walls are
  /// left without a body.
  void
  close_bodies(SurfaceMesh &mesh, double tolerance, Repairs &repairs);

  /// The loops of vertices that bound facets of one orientation, each in the
  /// sense of the cap that would close it.
  std::vector<std::vector<unsigned int>>
  loops_around(const SurfaceMesh               &mesh,
               const std::vector<unsigned int> &facets);

  /// Triangles of the same sense that fill a @p loop of vertices. They do not
  /// overlap if the loop is simple as seen along its mean normal.
  std::vector<std::array<unsigned int, 3>>
  fill_loop(const std::vector<Point<3>> &vertices,
            std::vector<unsigned int>    loop);

  /// Makes baffles of the bodies that are mere sheets, and turns the fronts of
  /// the
  /// others away from what is enclosed. Sorts the facets by their bodies, with
  /// the baffles last. Returns the volume of each body, which is negative for a
  /// cavity or an insert.
  std::vector<double>
  orient_bodies(SurfaceMesh &mesh,
                bool         fluid_is_inside,
                double       tolerance,
                Repairs     &repairs);

  /// Gives the baffles vertices of their own, so that they divide no face of a
  /// body. Drops the specks among them, which the samples would make into
  /// lumps.
  void
  detach_baffles(SurfaceMesh &mesh, double diagonal, Repairs &repairs);

  /// Leaves the bodies that bound the region which holds @p point, and renews
  /// their @p volumes. A bore becomes a body, with caps on its mouths. Returns
  /// whether they enclose the region; otherwise it is the space around them.
  bool
  select_region(SurfaceMesh         &mesh,
                std::vector<double> &volumes,
                const Point<3>      &point,
                double               tolerance,
                Repairs             &repairs);
} // namespace cutwind

#endif
