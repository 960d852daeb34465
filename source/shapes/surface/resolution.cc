#include <cutwind/input/limits.h>

#include <cutwind/shapes/surface/resolution.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// The automatic subdivisions stay in this range. They exceed the fewest
    /// only while the walls' area is below that of so many lattice squares.
    constexpr double fewest_subdivisions = 4.;
    constexpr double most_subdivisions   = 16.;
    constexpr double affordable_squares  = 3e5;

    /// The share of the volume that they aim to lose or gain at most.
    constexpr double volume_error = 0.0025;

    constexpr double most_probes = 3e5;

    /// The two sides of a thin place differ by less than 15 degrees.
    const double parallel_cosine = std::cos(15. * dealii::numbers::PI / 180.);

    /// The area of a cell's side, for cells that are cubes.
    double
    side_area(const Grid<3> &grid)
    {
      return grid.h.norm_square() / 3.;
    }

    /// The @p n -th point of a sequence that covers a facet evenly.
    Point<3>
    spread_point(const SurfaceMesh &mesh,
                 const unsigned int facet,
                 const double       n)
    {
      // The steps are the first two inverse powers of the plastic number.
      double u = std::fmod(n * 0.7548776662466927, 1.);
      double v = std::fmod(n * 0.5698402909980532, 1.);
      if (u + v > 1.)
        std::tie(u, v) = std::pair(1. - u, 1. - v);
      const Point<3> &first = mesh.corner(facet, 0);
      return first + u * (mesh.corner(facet, 1) - first) +
             v * (mesh.corner(facet, 2) - first);
    }

    std::string
    remedy(const unsigned int subdivisions, const double needed)
    {
      if (needed > limits::subdivisions)
        return concatenate(
          "It needs samples that are ",
          std::ceil(needed / subdivisions),
          " times as close, by Geometry/Subdivisions and a finer mesh.");
      return concatenate("Raise Geometry/Subdivisions from ",
                         subdivisions,
                         " to ",
                         std::ceil(needed),
                         ", or refine the mesh by as much.");
    }
  } // namespace

  Resolution::Resolution(const Surface           &surface,
                         const std::vector<bool> &walls,

                         const Grid<3> &grid)
    : surface(surface)
    , walls(walls)

    , grid(grid)
  {
    const SurfaceMesh   &mesh = surface.mesh;
    const BoundingBox<3> box(std::pair(grid.lower_corner, grid.upper_corner));
    std::vector<unsigned int> facets;
    for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
      if (walls[facet] && box.get_neighbor_type(mesh.bounding_box({facet})) !=
                            dealii::NeighborType::not_neighbors)
        facets.push_back(facet);
    area_of_probe =
      std::max(side_area(grid) / 64., mesh.area(facets) / most_probes);

    double      covered = 0.;
    std::size_t n       = 1;
    for (const unsigned int facet : facets)
      for (covered += mesh.area(facet) / area_of_probe;
           static_cast<double>(n) <= covered;
           ++n)
        if (const Point<3> point =
              spread_point(mesh, facet, static_cast<double>(n));
            box.point_inside(point))
          {
            area += area_of_probe;
            if (surface.is_baffle(facet))
              baffle_area +=
                surface.encloses(point) == surface.fluid_is_inside &&
                    !surface.is_label({facet, point, 0.}) ?
                  area_of_probe :
                  0.;
            else
              probe(facet, point);
          }

    // A speck has a quarter of the area of a cell's side.
    const auto n_in_speck =
      static_cast<std::ptrdiff_t>(side_area(grid) / 4. / area_of_probe);
    for (std::vector<ThinPlace> &places : thin_places)
      {
        std::stable_sort(places.begin(),
                         places.end(),
                         [](const ThinPlace &a, const ThinPlace &b) {
                           return a.subdivisions > b.subdivisions;
                         });
        places.erase(places.begin(),
                     places.begin() +
                       std::min(n_in_speck, places.end() - places.begin()));
      }
  }

  void
  Resolution::probe(const unsigned int facet, const Point<3> &point)
  {
    const Tensor<1, 3> normal = surface.mesh.normal(facet);
    double             extent = 0.;
    for (unsigned int d = 0; d < 3; ++d)
      extent += std::abs(normal[d]) * grid.h[d];

    for (const bool is_inwards : {false, true})
      {
        const Tensor<1, 3> direction = is_inwards ? -normal : normal;
        const auto         hit       = surface.tree.first_hit(
          point, direction, extent, [&](const FacetTree::Hit &candidate) {
            return candidate.distance > surface.tolerance &&
                   !surface.is_baffle(candidate.facet) &&
                   surface.is_exposed(candidate.facet, candidate.point);
          });
        if (hit && walls[hit->facet] &&
            surface.mesh.normal(hit->facet) * normal < -parallel_cosine &&
            surface.is_exposed(facet, point))
          thin_places[is_inwards == surface.fluid_is_inside ? 1 : 0].push_back(
            {point + hit->distance / 2. * direction,
             hit->distance,
             extent / hit->distance});
      }
  }

  double
  Resolution::total_curvature() const
  {
    // It is the sum of the edges' lengths times the angles by which they bend.
    const SurfaceMesh &mesh = surface.mesh;
    double             sum  = 0.;
    mesh.for_each_edge([&](const std::vector<SurfaceMesh::HalfEdge> &edge) {
      if (edge.size() != 2 || !walls[edge[0].facet] || !walls[edge[1].facet] ||
          surface.is_baffle(edge[0].facet))
        return;
      const Tensor<1, 3> a = mesh.normal(edge[0].facet);
      const Tensor<1, 3> b = mesh.normal(edge[1].facet);
      const Tensor<1, 3> along =
        mesh.corner(edge[0].facet, edge[0].number + 1) -
        mesh.corner(edge[0].facet, edge[0].number);
      if (a.norm() * b.norm() > 0.)
        sum += along.norm() *
               std::atan2(cross_product_3d(a, b) * along, a * b * along.norm());
    });
    return sum;
  }

  unsigned int
  Resolution::automatic_subdivisions() const
  {
    if (area == 0.)
      return static_cast<unsigned int>(fewest_subdivisions);
    const double affordable =
      std::clamp(std::floor(
                   std::sqrt(affordable_squares * side_area(grid) / area)),
                 fewest_subdivisions,
                 most_subdivisions);

    const double enclosed = std::abs(surface.volume());
    const double fluid =
      surface.fluid_is_inside ?
        enclosed :
        std::abs(product(grid.upper_corner - grid.lower_corner) - enclosed);
    const double loss = side_area(grid) / 12. * std::abs(total_curvature());
    double wanted = fluid > 0. ? std::sqrt(loss / (volume_error * fluid)) : 0.;

    if (fluid > 0.)
      wanted = std::max(wanted,
                        baffle_area * std::sqrt(side_area(grid)) /
                          (volume_error * fluid));

    // What is too thin even for the affordable lattice is left to the warning.
    for (const std::vector<ThinPlace> &places : thin_places)
      if (!places.empty() && places[0].subdivisions < affordable)
        wanted = std::max(wanted, 2. * places[0].subdivisions);
    return static_cast<unsigned int>(
      std::clamp(std::ceil(wanted), fewest_subdivisions, affordable));
  }

  std::vector<std::string>
  Resolution::warnings(const unsigned int subdivisions) const
  {
    std::vector<std::string> result;
    for (unsigned int kind = 0; kind < 2; ++kind)
      if (const std::vector<ThinPlace> &places = thin_places[kind];
          !places.empty() && 1.001 * places[0].subdivisions > subdivisions)
        result.push_back(
          concatenate(kind == 0 ? "a wall" : "a channel",
                      " near ",
                      to_string(places[0].point),
                      " measures ",
                      places[0].thickness,
                      " across, which is too thin for the samples, so it may ",
                      kind == 0 ? "leak. " : "be closed. ",
                      remedy(subdivisions, 1.1 * places[0].subdivisions)));
    return result;
  }
} // namespace cutwind
