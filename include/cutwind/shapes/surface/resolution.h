#ifndef CUTWIND_SHAPES_SURFACE_RESOLUTION_H
#define CUTWIND_SHAPES_SURFACE_RESOLUTION_H

#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/surface.h>

namespace cutwind
{
  /// How finely a surface must be sampled on a grid.
  ///
  /// Rays along the normals of the facets find the thin walls and channels.
  /// They count where they meet a facet that is nearly parallel, so a sharp
  /// edge does not. Bends cost volume: the interpolant of the distance on a
  /// lattice of width s lies off by s^2 / 12 times the sum of the curvatures.
  class Resolution
  {
  public:
    /// It looks only at the facets that are @p walls, and only within the box.
    Resolution(const Surface           &surface,
               const std::vector<bool> &walls,
               const Grid<3>           &grid);

    /// What Geometry/Subdivisions = auto stands for.
    unsigned int
    automatic_subdivisions() const;

    /// For a wall or a channel that is too thin for these subdivisions.
    std::vector<std::string>
    warnings(unsigned int subdivisions) const;

  private:
    /// The middle of a wall or a channel.
    struct ThinPlace
    {
      Point<3> point;
      double   thickness;

      /// The subdivisions at which no edge of the lattice can reach across.
      double subdivisions;
    };

    /// Shoots the rays from a point of a facet.
    void
    probe(unsigned int facet, const Point<3> &point);

    /// The integral of the sum of the curvatures over the walls.
    double
    total_curvature() const;

    const Surface           &surface;
    const std::vector<bool> &walls;

    const Grid<3> &grid;

    /// The walls' area, and that which each probed point stands for.
    double area = 0.;
    double area_of_probe;

    /// The part of it that is on baffles, which are one sample thick.
    double baffle_area = 0.;

    /// Of walls and of channels. Once it is built, the first is the thinnest
    /// that is more than a speck.
    std::array<std::vector<ThinPlace>, 2> thin_places;
  };
} // namespace cutwind

#endif
