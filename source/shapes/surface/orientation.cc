#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/bodies.h>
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

      /// That of the file's facets, of those among them that were turned, and
      /// of each cap.
      double                         area        = 0.;
      double                         turned_area = 0.;
      std::map<unsigned int, double> caps        = {};

      /// Whether it has no thickness, so that its facets are baffles.
      bool is_sheet = false;

      /// The hole of half a sphere has half of its area.
      bool
      is_wide_open() const
      {
        return std::any_of(caps.begin(), caps.end(), [&](const auto &cap) {
          return cap.second > 0.6 * area;
        });
      }

      /// 1 if it faces outwards in the file, -1 if inwards, and 0 if it is
      /// mixed.
      int
      facing() const
      {
        return (turned_area < 0.1 * area ? 1 : 0) -
               (turned_area > 0.9 * area ? 1 : 0);
      }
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
    measure_bodies(SurfaceMesh &mesh, const double tolerance)
    {
      std::vector<Body> bodies;
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        if (const std::size_t number = mesh.facets[facet].body;
            number != SurfaceMesh::none)
          {
            bodies.resize(std::max(bodies.size(), number + 1));
            bodies[number].facets.push_back(facet);
          }
      for (Body &body : bodies)
        {
          body.volume =
            mesh.volume(body.facets, mesh.corner(body.facets[0], 0));
          if (body.volume < 0.)
            turn(mesh, body);
          body.is_sheet =
            2. * body.volume <= tolerance * mesh.area(body.facets);
          for (const unsigned int facet : body.facets)
            if (const unsigned int hole = mesh.facets[facet].hole;
                hole != SurfaceMesh::none)
              body.caps[hole] += mesh.area(facet);
            else
              {
                body.area += mesh.area(facet);
                body.turned_area +=
                  mesh.facets[facet].is_turned ? mesh.area(facet) : 0.;
              }
        }
      std::stable_sort(bodies.begin(),
                       bodies.end(),
                       [](const Body &a, const Body &b) {
                         return a.volume > b.volume;
                       });
      return bodies;
    }


    /// Takes the sheets out of the bodies, and sorts the facets.
    void
    set_sheets_aside(SurfaceMesh &mesh, std::vector<Body> &bodies)
    {
      std::vector<SurfaceMesh::Facet> sorted;
      sorted.reserve(mesh.facets.size());
      std::vector<Body> kept;
      for (Body &body : bodies)
        {
          for (unsigned int &facet : body.facets)
            if (body.is_sheet)
              mesh.facets[facet].body = SurfaceMesh::none;
            else
              {
                sorted.push_back(mesh.facets[facet]);
                sorted.back().body = kept.size();
                facet              = sorted.size() - 1;
              }
          if (!body.is_sheet)
            kept.push_back(std::move(body));
        }
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        if (mesh.facets[facet].body == SurfaceMesh::none &&
            mesh.facets[facet].hole == SurfaceMesh::none &&
            mesh.normal(facet).norm() > 0.)
          sorted.push_back(mesh.facets[facet]);
      mesh.facets = std::move(sorted);
      bodies      = std::move(kept);
    }

    /// Decides what a body is by how it lies to the others. All face outwards.
    class Relations
    {
    public:
      Relations(const SurfaceMesh       &mesh,
                const std::vector<Body> &bodies,
                const double             tolerance)
        : mesh(mesh)
        , bodies(bodies)
        , tolerance(tolerance)
        , index(mesh, tolerance)
      {}

      /// An open body is a baffle if caps would close large openings in the
      /// midst of another body, or if it is one wide open sheet that hangs on
      /// another.
      bool
      is_baffle(const unsigned int number) const
      {
        const Body &body = bodies[number];
        if (body.caps.empty())
          return false;
        for (const unsigned int other : index.around(number))
          if (other != number &&
              (other < number || !bodies[other].is_wide_open()))
            {
              double free_area = 0.;
              bool   hangs     = false;
              for (const unsigned int facet : body.facets)
                if (mesh.facets[facet].hole != SurfaceMesh::none)
                  {
                    free_area += index.lies_on(other, mesh.center(facet)) ?
                                   0. :
                                   mesh.area(facet);
                    for (unsigned int i = 0; i < 3; ++i)
                      hangs =
                        hangs || index.lies_on(other, mesh.corner(facet, i));
                  }
              if (body.is_wide_open() ? (hangs && body.caps.size() == 1) ||
                                          lies_within(number, other, 0.5) :
                                        free_area > 0.1 * body.area &&
                                          lies_within(number, other, 0.))
                return true;
            }
        return false;
      }

      /// The smallest body that holds all of it, or `none`. The two may touch.
      unsigned int
      container(const unsigned int number) const
      {
        const auto [lower, upper] =
          index.tree(number).bounding_box().get_boundary_points();
        unsigned int result = SurfaceMesh::none;
        for (const unsigned int larger : index.around(number))
          if (larger < number && index.box(larger).point_inside(lower) &&
              index.box(larger).point_inside(upper) &&
              lies_within(number, larger, 0.))
            result = larger;
        return result;
      }

      /// Whether at most a share of its area lies outside another body. It is
      /// judged by a point just within each facet.
      bool
      lies_within(const unsigned int number,
                  const unsigned int other,
                  const double       share) const
      {
        double allowed = share * bodies[number].area;
        for (const unsigned int facet : bodies[number].facets)
          if (const Tensor<1, 3> normal = mesh.normal(facet);
              normal.norm() > 0. &&
              index.winding_number(other,
                                   mesh.center(facet) - tolerance * normal) <=
                0 &&
              (allowed -= mesh.area(facet)) < 0.)
            return false;
        return true;
      }

      Point<3>
      center(const unsigned int number) const
      {
        Point<3> sum;
        for (const unsigned int facet : bodies[number].facets)
          sum += mesh.area(facet) * mesh.center(facet);
        return sum / mesh.area(bodies[number].facets);
      }

      const SurfaceMesh       &mesh;
      const std::vector<Body> &bodies;
      const double             tolerance;
      const Bodies             index;
    };

    /// Whether each body is to be taken out of the others.
    std::vector<bool>
    find_cavities(const Relations &relations,
                  const bool       fluid_is_inside,
                  Repairs         &repairs)
    {
      const std::vector<Body> &bodies = relations.bodies;
      std::vector<bool>        is_cavity(bodies.size());
      std::vector<Point<3>>    inserts;
      std::vector<Point<3>>    turned;
      std::vector<Point<3>>    swallowed;
      for (unsigned int body = 0; body < bodies.size(); ++body)
        {
          if (const unsigned int container = relations.container(body);
              container != SurfaceMesh::none)
            {
              is_cavity[body] = !is_cavity[container];
              continue;
            }

          const Point<3>         center = relations.center(body);
          std::vector<Point<3>> *doubt  = nullptr;
          for (const unsigned int larger : relations.index.around(body))
            if (larger >= body || is_cavity[larger] || doubt == &inserts)
              continue;
            else if (bodies[body].facing() * bodies[larger].facing() < 0 &&
                     (relations.index.cross(body, larger) ||
                      relations.lies_within(body, larger, 0.5)))
              doubt = relations.index.winding_number(larger, center) > 0 ?
                        &inserts :
                        &turned;
            else if (fluid_is_inside &&
                     relations.lies_within(body, larger, 0.2))
              doubt = &swallowed;
          if (doubt != nullptr)
            doubt->push_back(center);
          is_cavity[body] = doubt == &inserts;
        }

      if (const std::size_t n =
            std::count(is_cavity.begin(), is_cavity.end(), true) -
            inserts.size())
        repairs.notes.push_back(
          concatenate("took ",
                      n,
                      " of its ",
                      bodies.size(),
                      " bodies as cavities, for lying within another."));
      const auto warn = [&](const std::vector<Point<3>> &places,
                            const char                  *text) {
        if (!places.empty())
          repairs.warnings.push_back(
            concatenate("a body near ",
                        to_string(places[0]),
                        places.size() > 1 ?
                          concatenate(", like ", places.size() - 1, " more,") :
                          "",
                        text));
      };
      warn(
        inserts,
        " faces inwards and reaches through the wall of a larger one. It was "
        "taken out of that, as an insert. To add it instead, turn its facets.");
      warn(turned,
           " faces the other way than a larger one that it overlaps. It lies "
           "mostly outside, so it was turned and added, which changes the "
           "volume.");
      warn(swallowed,
           " lies almost wholly within a larger one, and vanishes in their "
           "union. If it is an insert, make its facets face inwards.");
      return is_cavity;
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
          n_holes += body.caps.size();
          for (const auto &cap : body.caps)
            cap_area += cap.second;
          if (body.is_wide_open())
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
  orient_bodies(SurfaceMesh &mesh,
                const bool   fluid_is_inside,
                const double tolerance,
                Repairs     &repairs)
  {
    std::vector<Body> bodies = measure_bodies(mesh, tolerance);
    set_sheets_aside(mesh, bodies);
    if (bodies.size() > 1 &&
        std::any_of(bodies.begin(), bodies.end(), [](const Body &body) {
          return !body.caps.empty();
        }))
      {
        const Relations relations(mesh, bodies, tolerance);
        for (unsigned int body = 0; body < bodies.size(); ++body)
          bodies[body].is_sheet = relations.is_baffle(body);
        set_sheets_aside(mesh, bodies);
      }
    report_caps(mesh, bodies, repairs);

    if (bodies.size() > 1)
      {
        const std::vector<bool> is_cavity =
          find_cavities(Relations(mesh, bodies, tolerance),
                        fluid_is_inside,
                        repairs);
        for (unsigned int body = 0; body < bodies.size(); ++body)
          if (is_cavity[body])
            turn(mesh, bodies[body]);
      }

    if (const std::size_t n =
          std::count_if(mesh.facets.begin(),
                        mesh.facets.end(),
                        [](const SurfaceMesh::Facet &facet) {
                          return facet.is_turned &&
                                 facet.hole == SurfaceMesh::none &&
                                 facet.body != SurfaceMesh::none;
                        }))
      repairs.notes.push_back("turned " + Repairs::count(n, "facet") +
                              " that faced inwards.");

    std::vector<double> volumes(bodies.size());
    for (std::size_t body = 0; body < bodies.size(); ++body)
      volumes[body] = bodies[body].volume;
    return volumes;
  }

  void
  detach_baffles(SurfaceMesh &mesh, const double diagonal, Repairs &repairs)
  {
    const auto first = std::find_if(mesh.facets.begin(),
                                    mesh.facets.end(),
                                    [](const SurfaceMesh::Facet &facet) {
                                      return facet.body == SurfaceMesh::none;
                                    });
    if (first == mesh.facets.end())
      return;
    const SurfaceMesh baffles{mesh.vertices, {first, mesh.facets.end()}};
    mesh.facets.erase(first, mesh.facets.end());

    const double                         speck = std::pow(2e-3 * diagonal, 2);
    const SurfaceMesh::Neighbors         neighbors = baffles.neighbors();
    std::vector<bool>                    is_taken(baffles.facets.size());
    std::map<unsigned int, unsigned int> copies;
    std::vector<Point<3>>                specks;
    for (unsigned int seed = 0; seed < baffles.facets.size(); ++seed)
      if (!is_taken[seed])
        {
          const std::vector<unsigned int> sheet =
            SurfaceMesh::flood(neighbors,
                               seed,
                               is_taken,
                               [](unsigned int, unsigned int) { return true; });
          if (baffles.area(sheet) < speck)
            {
              specks.push_back(baffles.center(seed));
              continue;
            }
          for (const unsigned int facet : sheet)
            for (unsigned int &vertex :
                 mesh.facets.emplace_back(baffles.facets[facet]).vertices)
              {
                const auto [entry, is_new] =
                  copies.emplace(vertex, mesh.vertices.size());
                if (is_new)
                  mesh.vertices.push_back(baffles.vertices[vertex]);
                vertex = entry->second;
              }
        }
    if (!specks.empty())
      repairs.notes.push_back(
        "dropped " + Repairs::count(specks.size(), "speck") +
        " without a thickness, the first near " + to_string(specks[0]) + ".");
  }
} // namespace cutwind
