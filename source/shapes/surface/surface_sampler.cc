#include <cutwind/base/exceptions.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/mesh/geometry.h>

#include <cutwind/shapes/surface/resolution.h>
#include <cutwind/shapes/surface/surface_sampler.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// In units of the lattice's longest edge: the distance that counts as
    /// zero, and that by which the two ends of a period may differ.
    constexpr double zero_distance     = 1e-4;
    constexpr double periodic_mismatch = 0.2;

    /// A facet lies in a side of the box up to this share of a cell.
    constexpr double side_tolerance = 2e-3;

    BoundingBox<3>
    box_of(const Grid<3> &grid)
    {
      return BoundingBox<3>(std::pair(grid.lower_corner, grid.upper_corner));
    }

    BoundingBox<3>
    extended(BoundingBox<3> box, const double margin)
    {
      box.extend(margin);
      return box;
    }
  } // namespace

  SurfaceSampler::SurfaceSampler(const GeometryParameters &parameters,
                                 const Grid<3>            &grid)
    : path(parameters.file)
    , grid(grid)
    , shared(SharedSurface::of(parameters))
    , surface(shared->surface)
    , parts(shared->landmarks)
    , fluid_is_inside(surface.fluid_is_inside)
  {
    if (parameters.fluid.point && !fluid_is_inside)
      if (const Point<3> point = to_point<3>(*parameters.fluid.point);
          !extended(box_of(grid),
                    grid.upper_corner.distance(grid.lower_corner) / 10.)
             .point_inside(point))
        throw InputError(concatenate(
          path,
          ": the point ",
          to_string(point),
          " of Geometry/Fluid lies far outside the box, which reaches from ",
          to_string(grid.lower_corner),
          " to ",
          to_string(grid.upper_corner),
          ". Give it in scaled units: the file's coordinates times "
          "Geometry/Scale."));

    find_walls();

    if (parameters.subdivisions)
      subdivisions = *parameters.subdivisions;
    else
      {
        const Resolution resolution(surface, walls, grid);
        subdivisions = resolution.automatic_subdivisions();
        thin_places  = resolution.warnings(subdivisions);
      }
    longest_edge = grid.h.norm() / subdivisions;

    for (unsigned int d = 0; d < 3; ++d)
      if (grid.periodic[d])
        for (std::size_t i = 0, n = periodic_shifts.size(); i < n; ++i)
          for (const unsigned int side : {2 * d, 2 * d + 1})
            periodic_shifts.push_back(periodic_shifts[i] +
                                      box_of(grid).side_length(d) *
                                        face_normal<3>(side));
    for (unsigned int d = 0; d < 3; ++d)
      if (grid.periodic[d])
        check_periodicity(d);
  }

  std::optional<std::uint8_t>
  SurfaceSampler::side_of(const unsigned int facet) const
  {
    for (unsigned int d = 0; d < 3; ++d)
      {
        const auto [min, max] = std::minmax({surface.mesh.corner(facet, 0)[d],
                                             surface.mesh.corner(facet, 1)[d],
                                             surface.mesh.corner(facet, 2)[d]});
        const double slack    = side_tolerance * grid.h[d];

        // A small facet may be as close to a side that it stands on.
        if (max - min > 2. * slack ||
            std::abs(surface.mesh.normal(facet)[d]) < 0.99)
          continue;
        if (max <= grid.lower_corner[d] + slack)
          return 2 * d;
        if (min >= grid.upper_corner[d] - slack)
          return 2 * d + 1;
      }
    return std::nullopt;
  }

  void
  SurfaceSampler::find_walls()
  {
    Point<3> lower = grid.lower_corner;
    Point<3> upper = grid.upper_corner;
    for (unsigned int facet = 0; facet < surface.mesh.facets.size(); ++facet)
      {
        const auto side = sides.emplace_back(side_of(facet));
        walls.push_back(!side);
        for (unsigned int i = 0; i < 3 && side; ++i)
          {
            const unsigned int d = *side / 2;
            const double       x = surface.mesh.corner(facet, i)[d];
            if (*side % 2 == 0)
              lower[d] = std::max(lower[d], x);
            else
              upper[d] = std::min(upper[d], x);
          }
      }
    inner_box =
      BoundingBox<3>(std::pair(lower + 1e-6 * grid.h, upper - 1e-6 * grid.h));
  }

  Point<3>
  SurfaceSampler::within_box(const Point<3> &point) const
  {
    // The odd shift takes a node off a plane in which two bodies touch.
    const Point<3> shift(1e-7, 0.37e-7, 0.61e-7);
    Point<3>       result;
    for (unsigned int d = 0; d < 3; ++d)
      result[d] = std::clamp(point[d] + shift[d] * grid.h[d],
                             inner_box.lower_bound(d),
                             inner_box.upper_bound(d));
    return result;
  }

  void
  SurfaceSampler::check_periodicity(const unsigned int d) const
  {
    Index<3> n_nodes;
    for (unsigned int e = 0; e < 3; ++e)
      n_nodes[e] =
        e == d ? 1 : grid.n_cells[e] * static_cast<int>(subdivisions) + 1;
    for (std::size_t i = 0; i < lattice_size<3>(n_nodes); ++i)
      {
        const Point<3> lower = grid.node(unravel<3>(i, n_nodes), subdivisions);
        Point<3>       upper = lower;
        upper[d]             = grid.upper_corner[d];
        if (contains(lower) != contains(upper) &&
            !nearest_wall(lower, periodic_mismatch * longest_edge))
          throw InputError(
            concatenate(path,
                        ": the surface is not periodic in ",
                        "xyz"[d],
                        ", but Mesh/Periodic says so. There is fluid at ",
                        to_string(contains(lower) ? lower : upper),
                        ", and none at ",
                        to_string(contains(lower) ? upper : lower),
                        "."));
      }
  }

  std::optional<FacetTree::Hit>
  SurfaceSampler::nearest_wall(const Point<3> &point, double reach) const
  {
    const FacetTree::Filter is_wall = [this](const FacetTree::Hit &hit) {
      return walls[hit.facet] && !surface.is_baffle(hit.facet);
    };
    std::optional<FacetTree::Hit> best = surface.nearest(point, reach, is_wall);
    for (std::size_t i = 1; i < periodic_shifts.size(); ++i)
      {
        reach                = best ? best->distance : reach;
        const Point<3> image = point + periodic_shifts[i];
        if (extended(box_of(grid), reach).point_inside(image))
          if (const auto hit = surface.nearest(image, reach, is_wall))
            best = {hit->facet, hit->point - periodic_shifts[i], hit->distance};
      }
    return best;
  }

  std::optional<FacetTree::Hit>
  SurfaceSampler::nearest_baffle(const Point<3> &point) const
  {
    if (!surface.has_baffles())
      return std::nullopt;

    // How far a vector leads out of a box of the lattice that is centred on
    // zero. An edge that crosses a facet has an end whose box meets that facet.
    const auto past_box = [&](const Tensor<1, 3> &direction,
                              const double        length) {
      double reach = 0.;
      for (unsigned int d = 0; d < 3; ++d)
        reach += std::abs(direction[d]) * grid.h[d] / (2. * subdivisions);
      return length - reach;
    };

    std::optional<FacetTree::Hit> best;
    for (const Tensor<1, 3> &shift : periodic_shifts)
      surface.tree.nearest(
        point + shift, 1.5 * longest_edge, [&](const FacetTree::Hit &hit) {
          if (!surface.is_baffle(hit.facet) || !walls[hit.facet])
            return false;
          const Tensor<1, 3> normal = surface.mesh.normal(hit.facet);
          const Tensor<1, 3> offset = point + shift - hit.point;
          double distance = past_box(normal, std::abs(offset * normal));
          if (hit.distance > 0.)
            distance =
              std::max(distance, past_box(offset / hit.distance, hit.distance));
          if ((!best || distance < best->distance) && !surface.is_label(hit))
            best = {hit.facet, hit.point - shift, distance};
          return false;
        });
    return best;
  }

  std::optional<FacetTree::Hit>
  SurfaceSampler::nearest_boundary(const Point<3> &point) const
  {
    const auto wall   = nearest_wall(point, longest_edge);
    const auto baffle = nearest_baffle(point);
    return baffle && (!wall || baffle->distance < wall->distance) ? baffle :
                                                                    wall;
  }

  Point<3>
  SurfaceSampler::position(const Index<3> &cell, Index<3> node) const
  {
    const int n = static_cast<int>(subdivisions);
    for (unsigned int d = 0; d < 3; ++d)
      {
        node[d] += n * cell[d];
        if (grid.periodic[d])
          node[d] %= n * grid.n_cells[d];
      }
    return grid.node(node, subdivisions);
  }

  std::vector<float>
  SurfaceSampler::sample(const Index<3> &cell) const
  {
    const Index<3> n_nodes =
      uniform_index<3>(static_cast<int>(subdivisions) + 1);
    std::vector<float>               result(lattice_size<3>(n_nodes));
    std::vector<FacetTree::Crossing> crossings;
    for (std::size_t i = 0; i < result.size(); ++i)
      {
        const Point<3> point  = position(cell, unravel<3>(i, n_nodes));
        const Point<3> within = within_box(point);
        if (i % n_nodes[0] == 0)
          crossings = surface.tree.crossings(within);
        const bool is_fluid =
          (surface.winding_number(crossings, within[0]) > 0) == fluid_is_inside;

        const auto   hit      = nearest_wall(point, longest_edge);
        const double distance = hit ? hit->distance / longest_edge : 1.;
        double       value    = is_fluid ? -distance : distance;
        if (const auto baffle = nearest_baffle(point))
          value = std::max(value, -baffle->distance / longest_edge);
        if (std::abs(value) >= zero_distance)
          result[i] = static_cast<float>(value);
      }
    return result;
  }

  std::vector<double>
  SurfaceSampler::values(const Index<3> &cell) const
  {
    const CellId id = *grid.cell_at(cell);
    {
      const std::lock_guard lock(mutex);
      if (const auto entry = cut_cells.find(id); entry != cut_cells.end())
        return {entry->second.begin(), entry->second.end()};
    }

    const std::vector<float> result = sample(grid.index(id));
    const auto [min, max] = std::minmax_element(result.begin(), result.end());
    if (*min < 0.F && *max >= 0.F)
      {
        const std::lock_guard lock(mutex);
        cut_cells.emplace(id, result);
      }
    return {result.begin(), result.end()};
  }

  std::optional<Location>
  SurfaceSampler::common_location(const Index<3> &first_cell,
                                  const Index<3> &n_cells) const
  {
    Tensor<1, 3> half;
    for (unsigned int d = 0; d < 3; ++d)
      half[d] = n_cells[d] * grid.h[d] / 2.;
    const Point<3> center = grid.node(first_cell) + half;

    // Buried facets count here, since a part of them may be exposed.
    const double radius =
      half.norm() +
      (periodic_mismatch + (surface.has_baffles() ? 0.5 : 0.)) * longest_edge;
    for (const Tensor<1, 3> &shift : periodic_shifts)
      if (surface.tree.nearest(center + shift,
                               radius,
                               [this](const FacetTree::Hit &hit) {
                                 return walls[hit.facet];
                               }))
        return std::nullopt;
    return contains(center) ? Location::inside : Location::outside;
  }

  void
  SurfaceSampler::check(const Geometry<3> &geometry, SetupReport &report) const
  {
    const auto [lower, upper] =
      surface.tree.bounding_box().get_boundary_points();
    const BoundingBox<3> box = extended(box_of(grid), surface.tolerance);
    const bool is_in_box = box.point_inside(lower) && box.point_inside(upper);
    if (report.active_cells == 0)
      throw InputError(concatenate(
        path,
        ": the domain is empty, since no sample in the box lies ",
        fluid_is_inside ? "inside" : "outside",
        " the surface, which reaches from ",
        to_string(lower),
        " to ",
        to_string(upper),
        ". ",
        is_in_box && fluid_is_inside ?
          "Raise Geometry/Subdivisions, or refine the mesh." :
          "Check Geometry/Fluid, Geometry/Scale and the corners of the mesh."));

    Repairs                   messages = surface.repairs;
    std::vector<unsigned int> baffles;
    for (unsigned int facet = 0; facet < walls.size(); ++facet)
      if (surface.is_baffle(facet) && walls[facet] &&
          !surface.is_label({facet, surface.mesh.center(facet), 0.}))
        baffles.push_back(facet);
    if (!baffles.empty())
      messages.notes.push_back(
        concatenate("took ",
                    Repairs::count(baffles.size(), "facet"),
                    " without a thickness as walls, with an area of ",
                    surface.mesh.area(baffles),
                    ", the first near ",
                    to_string(surface.mesh.center(baffles[0])),
                    ". The samples make them up to ",
                    longest_edge,
                    " thick."));
    if (thin_places)
      messages.notes.push_back(concatenate(
        "sampled with Geometry/Subdivisions = ", subdivisions, "."));
    for (const std::string &warning :
         thin_places ? *thin_places :
                       Resolution(surface, walls, grid).warnings(subdivisions))
      messages.warnings.push_back(warning);

    const Boundary &boundary = geometry.shape.boundary;
    for (unsigned int i = 0; i < boundary.n_inlets + boundary.n_outlets; ++i)
      if (const BoundaryPart &part = boundary.named[i];
          part.kind == BoundaryPart::Kind::solid)
        if (const SurfaceLandmark *solid = look_up(part, parts, surface);
            solid != nullptr && runs_round_fluid(*solid, surface))
          report.warnings.push_back(
            part.origin + ": the solid " + quote(part.text) +
            " runs round the fluid, so its side walls are open too. To open "
            "only its end, name that by \"near X, Y, Z\", as Study/Kind = "
            "geometry lists it.");

    for (const std::string &note : messages.notes)
      report.notes.push_back(path + ": " + note);
    for (const std::string &warning : messages.warnings)
      report.warnings.push_back(path + ": " + warning);

    const double volume = fluid_is_inside ?
                            surface.volume() :
                            box_of(grid).volume() - surface.volume();
    if (is_in_box && !surface.has_overlaps &&
        std::abs(report.domain_volume - volume) > 0.02 * volume)
      report.warnings.push_back(
        concatenate(path,
                    ": the samples give the fluid a volume of ",
                    report.domain_volume,
                    ", but the facets give ",
                    volume,
                    ". Raise Geometry/Subdivisions, or refine the mesh."));
  }

  bool
  SurfaceSampler::lies_on(const std::vector<unsigned int> &facets,
                          const Point<3>                  &point) const
  {
    std::optional<std::uint8_t> side;
    for (std::uint8_t s = 0; s < 6; ++s)
      if (const unsigned int d = s / 2;
          std::abs(point[d] -
                   (s % 2 == 0 ? grid.lower_corner : grid.upper_corner)[d]) <
          1e-9 * grid.h[d])
        side = s;

    // The centre of a face on the box need not lie on that face.
    const auto hit =
      side ? surface.nearest(point,
                             grid.h.norm() / 2.,
                             [&](const FacetTree::Hit &candidate) {
                               return sides[candidate.facet] == side &&
                                      !surface.is_baffle(candidate.facet);
                             }) :
             nearest_boundary(point);
    if (!hit || (side && !fluid_is_inside))
      return false;
    return cutwind::contains(facets, hit->facet) ||
           (surface.is_baffle(facets.back()) &&
            surface.tree.nearest(hit->point,
                                 2. * surface.tolerance,
                                 [&](const FacetTree::Hit &label) {
                                   return surface.is_baffle(label.facet) &&
                                          cutwind::contains(facets,
                                                            label.facet);
                                 }));
  }

  Boundary::Selector
  SurfaceSampler::selector(const BoundaryPart &part) const
  {
    const SurfaceLandmark *landmark = look_up(part, parts, surface);
    if (landmark == nullptr)
      return {};
    const BoundingBox<3> around = extended(landmark->box, grid.h.norm());
    return [this, landmark, around](const Coordinates &coordinates) {
      const Point<3> point = to_point<3>(coordinates);
      return around.point_inside(point) && lies_on(landmark->facets, point);
    };
  }

  void
  SurfaceSampler::move_to_true_boundary(FaceRule<3> &rule) const
  {
    for (std::size_t q = 0; q < rule.size(); ++q)
      if (const auto hit = nearest_boundary(rule.points[q]))
        {
          const Tensor<1, 3> normal = surface.mesh.normal(hit->facet);
          const bool         fluid_is_behind =
            surface.is_baffle(hit->facet) ?
                      (rule.points[q] - hit->point) * normal < 0. :
                      fluid_is_inside;
          rule.points[q]  = hit->point;
          rule.normals[q] = fluid_is_behind ? normal : -normal;
        }
  }
} // namespace cutwind
