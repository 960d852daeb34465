#include <cutwind/base/sorted.h>

#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/bodies.h>
#include <cutwind/shapes/surface/repairs.h>

#include <map>
#include <set>

namespace cutwind
{
  namespace
  {
    /// The facets of one closed body.
    using Hull = std::vector<SurfaceMesh::Facet>;

    Hull
    hull_of(const SurfaceMesh               &mesh,
            const std::vector<unsigned int> &facets,
            const bool                       is_turned)
    {
      Hull hull;
      for (const unsigned int facet : facets)
        {
          hull.push_back(mesh.facets[facet]);
          if (is_turned)
            hull.back().turn();
        }
      return hull;
    }

    /// Replaces the bodies of a mesh, and returns their volumes. The baffles
    /// stay.
    std::vector<double>
    set_hulls(SurfaceMesh &mesh, const std::vector<Hull> &hulls)
    {
      const Hull old = std::move(mesh.facets);
      mesh.facets.clear();
      std::vector<double> volumes;
      for (const Hull &hull : hulls)
        {
          std::vector<unsigned int> facets;
          for (const SurfaceMesh::Facet &facet : hull)
            {
              facets.push_back(mesh.facets.size());
              mesh.facets.emplace_back(facet).body = volumes.size();
            }
          volumes.push_back(mesh.volume(facets, mesh.corner(facets[0], 0)));
        }
      for (const SurfaceMesh::Facet &facet : old)
        if (facet.body == SurfaceMesh::none)
          mesh.facets.push_back(facet);
      return volumes;
    }

    /// Where a bore ends in a flat face.
    struct Mouth
    {
      /// The facets on the two sides of each edge.
      std::vector<unsigned int> face;
      std::vector<unsigned int> bore;

      /// A point within it, and the direction that leads out.
      Point<3>     point;
      Tensor<1, 3> normal;
    };

    /// The inner rims of flat faces behind which the surface leads on. Their
    /// caps are added to @p lids.
    std::vector<Mouth>
    find_inner_rims(const SurfaceMesh            &mesh,
                    const SurfaceMesh::Neighbors &neighbors,
                    SurfaceMesh                  &lids)
    {
      std::vector<Mouth> rims;
      std::vector<bool>  is_taken(mesh.facets.size());
      for (unsigned int seed = 0; seed < mesh.facets.size(); ++seed)
        {
          const Tensor<1, 3> normal = mesh.normal(seed);
          if (is_taken[seed] || normal.norm() == 0. ||
              mesh.facets[seed].body == SurfaceMesh::none)
            continue;
          const std::vector<unsigned int> plane =
            mesh.flood_plane(neighbors, seed, is_taken);

          // The facet on the plane and the one off it, by their edge.
          std::map<std::pair<unsigned int, unsigned int>,
                   std::pair<unsigned int, unsigned int>>
            steps;
          for (const unsigned int facet : plane)
            for (unsigned int i = 0; i < 3; ++i)
              if (const unsigned int next = neighbors[facet][i];
                  next != SurfaceMesh::none && !contains(plane, next))
                steps[{mesh.facets[facet].vertices[(i + 1) % 3],
                       mesh.facets[facet].vertices[i]}] = {facet, next};

          for (const std::vector<unsigned int> &loop :
               loops_around(mesh, plane))
            {
              Mouth  rim{{}, {}, {}, normal};
              double area   = 0.;
              double height = 0.;
              for (std::size_t i = 0; i < loop.size(); ++i)
                {
                  const unsigned int to   = loop[(i + 1) % loop.size()];
                  const Point<3>    &from = mesh.vertices[loop[i]];
                  area += cross_product_3d(from - mesh.vertices[loop[0]],
                                           mesh.vertices[to] - from) *
                          normal;
                  if (const auto step = steps.find({loop[i], to});
                      step != steps.end())
                    {
                      rim.face.push_back(step->second.first);
                      rim.bore.push_back(step->second.second);
                      height += (mesh.center(rim.bore.back()) - from) * normal;
                    }
                }
              if (area <= 0. || height >= 0.)
                continue;
              for (const auto &triangle : fill_loop(mesh.vertices, loop))
                lids.facets.push_back({triangle,
                                       SurfaceMesh::none,
                                       static_cast<unsigned int>(rims.size()),
                                       mesh.facets[seed].body});
              rim.point = lids.center(lids.facets.size() - 1);
              rims.push_back(std::move(rim));
            }
        }
      return rims;
    }

    /// Those that look into the open. A step within a bore looks at a wall of
    /// its body, or at another rim.
    std::vector<Mouth>
    find_mouths(const SurfaceMesh            &mesh,
                const SurfaceMesh::Neighbors &neighbors,
                const Bodies                 &bodies)
    {
      SurfaceMesh              lids{mesh.vertices, {}};
      const std::vector<Mouth> rims = find_inner_rims(mesh, neighbors, lids);
      if (rims.empty())
        return {};

      constexpr double   far = std::numeric_limits<double>::max();
      const FacetTree    tree(lids);
      std::vector<Mouth> mouths;
      for (unsigned int i = 0; i < rims.size(); ++i)
        if (const unsigned int body = mesh.facets[rims[i].face[0]].body;
            !bodies.tree(body).first_hit(rims[i].point,
                                         rims[i].normal,
                                         far,
                                         [](const FacetTree::Hit &) {
                                           return true;
                                         }) &&
            !tree.first_hit(rims[i].point,
                            rims[i].normal,
                            far,
                            [&](const FacetTree::Hit &hit) {
                              return lids.facets[hit.facet].hole != i &&
                                     lids.facets[hit.facet].body == body;
                            }))
          mouths.push_back(rims[i]);
      return mouths;
    }

    /// The bores of the solid bodies, each as a body with caps. Its facets
    /// still name the body that it leads through.
    std::vector<Hull>
    find_bores(const SurfaceMesh         &mesh,
               const Bodies              &bodies,
               const std::vector<double> &volumes)
    {
      const SurfaceMesh::Neighbors neighbors = mesh.neighbors();
      const std::vector<Mouth> mouths = find_mouths(mesh, neighbors, bodies);
      std::set<std::pair<unsigned int, unsigned int>> cuts;
      std::vector<bool> is_face(mesh.facets.size());
      for (const Mouth &mouth : mouths)
        for (std::size_t i = 0; i < mouth.face.size(); ++i)
          {
            cuts.insert(std::minmax(mouth.face[i], mouth.bore[i]));
            is_face[mouth.face[i]] = true;
          }

      unsigned int n_holes = 0;
      for (const SurfaceMesh::Facet &facet : mesh.facets)
        if (facet.hole != SurfaceMesh::none)
          n_holes = std::max(n_holes, facet.hole + 1);

      std::vector<Hull> bores;
      std::vector<bool> is_taken(mesh.facets.size());
      for (const Mouth &mouth : mouths)
        {
          const unsigned int body = mesh.facets[mouth.face[0]].body;
          if (is_taken[mouth.bore[0]] || volumes[body] < 0.)
            continue;
          const std::vector<unsigned int> wall =
            SurfaceMesh::flood(neighbors,
                               mouth.bore[0],
                               is_taken,
                               [&](const unsigned int a, const unsigned int b) {
                                 return cuts.count(std::minmax(a, b)) == 0;
                               });

          // A bore with an end that is no mouth leads round to the outer faces.
          if (std::any_of(wall.begin(),
                          wall.end(),
                          [&](const unsigned int facet) {
                            return is_face[facet];
                          }))
            continue;
          Hull &bore = bores.emplace_back(hull_of(mesh, wall, true));
          for (const std::vector<unsigned int> &loop : loops_around(mesh, wall))
            {
              for (const auto &triangle : fill_loop(mesh.vertices, loop))
                {
                  bore.push_back({triangle, SurfaceMesh::none, n_holes, body});
                  bore.back().turn();
                }
              ++n_holes;
            }
        }
      return bores;
    }

    /// The smallest of the outward bodies that holds the point, those that it
    /// leads to, and then the inward ones that take something out of them.
    std::vector<unsigned int>
    bodies_of_region(const Bodies              &bodies,
                     const std::vector<double> &volumes,
                     const Point<3>            &point)
    {
      std::vector<unsigned int> region;
      for (const unsigned int body : bodies.around(point))
        if (volumes[body] > 0. && bodies.winding_number(body, point) > 0 &&
            (region.empty() || volumes[body] < volumes[region[0]]))
          region = {body};

      std::set<unsigned int>    taken(region.begin(), region.end());
      std::vector<unsigned int> obstacles;
      for (std::size_t i = 0; i < region.size(); ++i)
        for (const unsigned int other : bodies.around(region[i]))
          {
            if (taken.count(other) > 0)
              continue;
            const bool is_within = volumes[other] < 0. &&
                                   bodies.winding_number(other, point) == 0 &&
                                   bodies.lies_partly_within(other, region[i]);
            if (is_within || bodies.cross(region[i], other) ||
                (volumes[other] > 0. && bodies.touch(region[i], other)))
              {
                taken.insert(other);
                (volumes[other] > 0. ? region : obstacles).push_back(other);
              }
          }
      region.insert(region.end(), obstacles.begin(), obstacles.end());
      return region;
    }

    /// The cavities and bores as bodies, and the solid bodies as obstacles in
    /// them. Returns the bodies of the region, if there is one.
    std::vector<Hull>
    hulls_of_void(const SurfaceMesh         &mesh,
                  const Bodies              &bodies,
                  const std::vector<double> &volumes,
                  const Point<3>            &point,
                  const double               tolerance)
    {
      std::vector<Hull> all = find_bores(mesh, bodies, volumes);

      for (unsigned int body = 0; body < bodies.size(); ++body)
        if (volumes[body] < 0. || bodies.winding_number(body, point) == 0)
          all.push_back(hull_of(mesh, bodies.facets(body), true));
      if (all.empty())
        return {};

      SurfaceMesh                     turned{mesh.vertices, {}};
      const std::vector<double>       turned_volumes = set_hulls(turned, all);
      const std::vector<unsigned int> region =
        bodies_of_region(Bodies(turned, tolerance), turned_volumes, point);

      // A body is no obstacle in its own bore, but may reach into that of
      // another.
      std::set<unsigned int> hosts;
      for (const unsigned int body : region)
        if (turned_volumes[body] > 0.)
          hosts.insert(all[body][0].body);
      std::vector<Hull> result;
      for (const unsigned int body : region)
        if (turned_volumes[body] > 0. || hosts != std::set{all[body][0].body})
          result.push_back(std::move(all[body]));
      return result;
    }
  } // namespace

  bool
  select_region(SurfaceMesh         &mesh,
                std::vector<double> &volumes,
                const Point<3>      &point,
                const double         tolerance,
                Repairs             &repairs)
  {
    if (volumes.empty())
      return false;
    const Bodies      bodies(mesh, tolerance);
    std::vector<Hull> hulls;
    if (bodies.winding_number_without(SurfaceMesh::none, point) > 0)
      for (const unsigned int body : bodies_of_region(bodies, volumes, point))
        hulls.push_back(hull_of(mesh, bodies.facets(body), false));
    else
      hulls = hulls_of_void(mesh, bodies, volumes, point, tolerance);
    const bool is_enclosed = !hulls.empty();

    if (!is_enclosed)
      {
        if (bodies.around(point).empty())
          repairs.notes.push_back(
            "took the outside as the fluid, since the point " +
            to_string(point) + " lies in no body.");
        else
          repairs.warnings.push_back(
            "the point " + to_string(point) +
            " lies in no body, cavity or bore, so the fluid is all the space "
            "around the bodies. "
            "A bore counts if each of its ends lies within a flat face that "
            "looks into the open.");
        for (unsigned int body = 0; body < bodies.size(); ++body)
          if (volumes[body] > 0.)
            hulls.push_back(hull_of(mesh, bodies.facets(body), false));
      }
    volumes = set_hulls(mesh, hulls);
    return is_enclosed;
  }
} // namespace cutwind
