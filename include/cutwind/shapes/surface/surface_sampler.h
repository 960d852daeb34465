#ifndef CUTWIND_SHAPES_SURFACE_SURFACE_SAMPLER_H
#define CUTWIND_SHAPES_SURFACE_SURFACE_SAMPLER_H

#include <cutwind/input/parameters/geometry.h>

#include <cutwind/shapes/sampled/sampler.h>
#include <cutwind/shapes/surface/shared_surface.h>

#include <mutex>
#include <unordered_map>

namespace cutwind
{
  /// The signed distance to a surface, sampled at equal distances. It is cut
  /// off where it no longer moves a wall.
  ///
  /// Facets that lie in a side of the box are no walls. The distance ignores
  /// them, and a node on that side has the sign that holds just within the box,
  /// so the fluid there ends with a face on the box.
  ///
  /// A baffle is made just so thick that no edge of the lattice reaches across
  /// it.
  class SurfaceSampler : public Sampler<3>
  {
  public:
    /// Throws an InputError if the surface encloses nothing, or differs between
    /// the ends of a periodic direction.
    SurfaceSampler(const GeometryParameters &parameters, const Grid<3> &grid);

    Axis
    axis(const unsigned int d, const int i) const override
    {
      return uniform_axis<3>(grid.h[d], subdivisions, i);
    }

    std::vector<double>
    values(const Index<3> &cell) const override;

    std::optional<Location>
    common_location(const Index<3> &first_cell,
                    const Index<3> &n_cells) const override;

    bool
    contains(const Point<3> &point) const override
    {
      return surface.encloses(within_box(point)) == fluid_is_inside;
    }

    void
    check(const Geometry<3> &geometry, SetupReport &report) const override;

    Boundary::Selector
    selector(const BoundaryPart &part) const override;

    void
    move_to_true_boundary(FaceRule<3> &rule) const override;

    std::vector<Landmark>
    landmarks() const override
    {
      return {parts.begin(), parts.end()};
    }

  private:
    /// The side of the box in which a facet lies, or parallel beyond which.
    std::optional<std::uint8_t>
    side_of(unsigned int facet) const;

    /// Fills in `sides`, `walls` and `inner_box`.
    void
    find_walls();

    void
    check_periodicity(unsigned int d) const;

    /// The point at which the sign of @p point is taken.
    Point<3>
    within_box(const Point<3> &point) const;

    /// The nearest point of a body's wall, also across periodic sides.
    std::optional<FacetTree::Hit>
    nearest_wall(const Point<3> &point, double reach) const;

    /// The point of a baffle whose thickness reaches farthest past @p point.
    /// Its
    /// distance is that from the baffle's side, and is negative within it.
    std::optional<FacetTree::Hit>
    nearest_baffle(const Point<3> &point) const;

    /// The nearer one of the two.
    std::optional<FacetTree::Hit>
    nearest_boundary(const Point<3> &point) const;

    /// A node at the upper end of a periodic direction is that at the lower.
    Point<3>
    position(const Index<3> &cell, Index<3> node) const;

    std::vector<float>
    sample(const Index<3> &cell) const;

    /// Whether a point of the sampled boundary lies on one of the facets.
    bool
    lies_on(const std::vector<unsigned int> &facets,
            const Point<3>                  &point) const;

    const std::string                          path;
    const Grid<3>                             &grid;
    const std::shared_ptr<const SharedSurface> shared;
    const Surface                             &surface;
    const std::vector<SurfaceLandmark>        &parts;
    const bool                                 fluid_is_inside;

    /// For each facet, the side of the box in which it lies, and whether there
    /// is none.
    std::vector<std::optional<std::uint8_t>> sides;
    std::vector<bool>                        walls;

    /// The box without the facets in its sides.
    BoundingBox<3> inner_box;

    /// The shifts by one period or none in each direction.
    std::vector<Tensor<1, 3>> periodic_shifts = {{}};

    unsigned int subdivisions;

    /// The longest edge of the lattice. The values are in units of it.
    double longest_edge;

    /// Those of the Resolution, if it has chosen the subdivisions.
    std::optional<std::vector<std::string>> thin_places;

    /// The values of the cut cells that have been asked for.
    mutable std::unordered_map<CellId, std::vector<float>> cut_cells;
    mutable std::mutex                                     mutex;
  };
} // namespace cutwind

#endif
