#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/facet_tree.h>
#include <cutwind/shapes/surface/repairs.h>

#include <algorithm>
#include <map>

namespace cutwind
{
  namespace
  {
    struct Body
    {
      std::vector<unsigned int> facets;
      double                    volume = 0.;
    };

    void
    turn(SurfaceMesh &mesh, Body &body)
    {
      for (const unsigned int facet : body.facets)
        mesh.facets[facet].turn();
      body.volume = -body.volume;
    }

    /// Turns each body outwards. The largest comes first.
    std::vector<Body>
    measure_bodies(SurfaceMesh &mesh)
    {
      std::vector<Body> bodies;
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        {
          const std::size_t number = mesh.facets[facet].body;
          bodies.resize(std::max(bodies.size(), number + 1));
          Body &body = bodies[number];
          body.facets.push_back(facet);
          body.volume +=
            (mesh.corner(facet, 0) - mesh.corner(body.facets[0], 0)) *
            mesh.area_vector(facet) / 3.;
        }
      for (Body &body : bodies)
        if (body.volume < 0.)
          turn(mesh, body);
      std::stable_sort(bodies.begin(),
                       bodies.end(),
                       [](const Body &a, const Body &b) {
                         return a.volume > b.volume;
                       });
      return bodies;
    }

    /// Numbers the other bodies and their facets anew.
    void
    drop_flat_bodies(SurfaceMesh       &mesh,
                     std::vector<Body> &bodies,
                     const double       tolerance,
                     Repairs           &repairs)
    {
      std::vector<SurfaceMesh::Facet> kept_facets;
      std::vector<Body>               kept;
      std::vector<Point<3>>           places;
      for (Body &body : bodies)
        if (2. * body.volume <= tolerance * mesh.area(body.facets))
          places.push_back(mesh.center(body.facets[0]));
        else
          {
            for (unsigned int &facet : body.facets)
              {
                kept_facets.push_back(mesh.facets[facet]);
                kept_facets.back().body = kept.size();
                facet                   = kept_facets.size() - 1;
              }
            kept.push_back(std::move(body));
          }
      mesh.facets = std::move(kept_facets);
      bodies      = std::move(kept);

      if (!places.empty())
        repairs.warnings.push_back("dropped " +
                                   Repairs::count(places.size(), "flat sheet") +
                                   ", the first near " + to_string(places[0]) +
                                   ". A wall needs a thickness.");
    }

    /// For each body, the smallest that holds all of it, or `none`. The two may
    /// touch. A body is judged by a point just within each of its facets.
    std::vector<unsigned int>
    find_containers(const SurfaceMesh       &mesh,
                    const std::vector<Body> &bodies,
                    const double             tolerance)
    {
      const FacetTree             tree(mesh);
      std::vector<BoundingBox<3>> boxes;
      std::vector<unsigned int>   containers;
      for (unsigned int body = 0; body < bodies.size(); ++body)
        {
          boxes.push_back(mesh.bounding_box(bodies[body].facets));
          const auto [lower, upper] = boxes.back().get_boundary_points();
          boxes.back().extend(tolerance);

          std::vector<unsigned int> candidates;
          for (unsigned int larger = 0; larger < body; ++larger)
            if (boxes[larger].point_inside(lower) &&
                boxes[larger].point_inside(upper))
              candidates.push_back(larger);
          for (const unsigned int facet : bodies[body].facets)
            if (!candidates.empty() && mesh.normal(facet).norm() > 0.)
              {
                const Point<3> point =
                  mesh.center(facet) - tolerance * mesh.normal(facet);
                std::map<unsigned int, int> windings;
                for (const FacetTree::Crossing &crossing :
                     tree.crossings(point))
                  if (crossing.x < point[0])
                    windings[mesh.facets[crossing.facet].body] += crossing.sign;
                candidates.erase(std::remove_if(candidates.begin(),
                                                candidates.end(),
                                                [&](const unsigned int other) {
                                                  return windings[other] <= 0;
                                                }),
                                 candidates.end());
              }
          containers.push_back(candidates.empty() ? SurfaceMesh::none :
                                                    candidates.back());
        }
      return containers;
    }

    void
    turn_cavities(SurfaceMesh       &mesh,
                  std::vector<Body> &bodies,
                  const double       tolerance,
                  Repairs           &repairs)
    {
      const auto  containers = find_containers(mesh, bodies, tolerance);
      std::size_t n_cavities = 0;
      for (unsigned int body = 0; body < bodies.size(); ++body)
        if (containers[body] != SurfaceMesh::none &&
            bodies[containers[body]].volume > 0.)
          {
            turn(mesh, bodies[body]);
            ++n_cavities;
          }
      if (n_cavities > 0)
        repairs.notes.push_back(
          concatenate("took ",
                      n_cavities,
                      " of its ",
                      bodies.size(),
                      " bodies as cavities, for lying within another."));
    }

    void
    report_caps(const SurfaceMesh       &mesh,
                const std::vector<Body> &bodies,
                Repairs                 &repairs)
    {
      std::size_t           n_holes  = 0;
      double                cap_area = 0.;
      std::vector<Point<3>> open_sheets;
      for (const Body &body : bodies)
        {
          std::map<unsigned int, double> areas;
          for (const unsigned int facet : body.facets)
            areas[mesh.facets[facet].hole] += mesh.area(facet);
          const double own_area = areas[SurfaceMesh::none];
          areas.erase(SurfaceMesh::none);

          double largest = 0.;
          for (const auto &[hole, area] : areas)
            {
              ++n_holes;
              cap_area += area;
              largest = std::max(largest, area);
            }

          // The hole of half a sphere has half of its area.
          if (largest > 0.6 * own_area)
            open_sheets.push_back(mesh.center(body.facets[0]));
        }

      if (n_holes > 0)
        repairs.notes.push_back(concatenate("capped ",
                                            Repairs::count(n_holes, "hole"),
                                            ", with an area of ",
                                            cap_area,
                                            "."));
      if (!open_sheets.empty())
        repairs.warnings.push_back(
          "capped " + Repairs::count(open_sheets.size(), "wide open sheet") +
          ", the first near " + to_string(open_sheets[0]) +
          ". What such a sheet encloses is a guess, so check the shape with "
          "Study/Kind = geometry.");
    }
  } // namespace

  std::vector<double>
  orient_bodies(SurfaceMesh &mesh, const double tolerance, Repairs &repairs)
  {
    std::vector<Body> bodies = measure_bodies(mesh);
    drop_flat_bodies(mesh, bodies, tolerance, repairs);
    report_caps(mesh, bodies, repairs);
    if (bodies.size() > 1)
      turn_cavities(mesh, bodies, tolerance, repairs);

    if (const std::size_t n =
          std::count_if(mesh.facets.begin(),
                        mesh.facets.end(),
                        [](const SurfaceMesh::Facet &facet) {
                          return facet.is_turned &&
                                 facet.hole == SurfaceMesh::none;
                        }))
      repairs.notes.push_back("turned " + Repairs::count(n, "facet") +
                              " that faced inwards.");

    std::vector<double> volumes(bodies.size());
    for (std::size_t body = 0; body < bodies.size(); ++body)
      volumes[body] = bodies[body].volume;
    return volumes;
  }
} // namespace cutwind
