#include <cutwind/base/sorted.h>

#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/repairs.h>

#include <boost/container_hash/hash.hpp>

#include <numeric>
#include <unordered_map>

namespace cutwind
{
  namespace
  {
    template <typename Key>
    using VertexAt = std::unordered_map<Key, unsigned int, boost::hash<Key>>;

    SurfaceMesh
    join_equal_vertices(const StlFile &file, const Coordinates &scale)
    {
      SurfaceMesh           mesh;
      VertexAt<Coordinates> numbers;
      for (std::size_t t = 0; t < file.triangles.size(); ++t)
        {
          SurfaceMesh::Facet facet{{}, file.solids[t]};
          for (unsigned int i = 0; i < 3; ++i)
            {
              const auto [entry, is_new] =
                numbers.try_emplace(file.triangles[t][i], numbers.size());
              if (is_new)
                mesh.vertices.push_back(
                  scaled<3>(to_point<3>(entry->first), to_point<3>(scale)));
              facet.vertices[i] = entry->second;
            }
          mesh.facets.push_back(facet);
        }
      return mesh;
    }

    /// Returns the number of vertices that were given up. Closed parts of the
    /// surface are left alone, however fine they are, unless bodies share
    /// edges.
    std::size_t
    join_near_vertices(SurfaceMesh &mesh, const double tolerance)
    {
      std::vector<unsigned int> open;
      bool                      branches = false;
      mesh.for_each_edge([&](const std::vector<SurfaceMesh::HalfEdge> &edge) {
        branches = branches || edge.size() > 2;
        if (edge.size() == 1)
          open.insert(open.end(), edge[0].ends.begin(), edge[0].ends.end());
      });
      sort_unique(open);

      // Each box of a lattice keeps at most one vertex.
      std::vector<unsigned int> replacements(mesh.vertices.size());
      std::iota(replacements.begin(), replacements.end(), 0U);
      if (branches)
        open = replacements;
      VertexAt<Index<3>> kept;
      for (const unsigned int vertex : open)
        {
          const Point<3> &point  = mesh.vertices[vertex];
          const auto      box_at = [&](const unsigned int neighbor) {
            Index<3> box = unravel<3>(neighbor, uniform_index<3>(3));
            for (unsigned int d = 0; d < 3; ++d)
              box[d] += static_cast<int>(
                std::floor((point[d] - mesh.vertices[0][d]) / tolerance));
            return box;
          };
          for (unsigned int neighbor = 0; neighbor < 27; ++neighbor)
            if (const auto other = kept.find(box_at(neighbor));
                other != kept.end() &&
                point.distance(mesh.vertices[other->second]) < 2. * tolerance)
              replacements[vertex] = other->second;
          if (replacements[vertex] == vertex)
            kept.emplace(box_at(27 / 2), vertex);
        }

      for (SurfaceMesh::Facet &facet : mesh.facets)
        for (unsigned int &vertex : facet.vertices)
          vertex = replacements[vertex];
      return open.size() - kept.size();
    }

  } // namespace

  // A facet whose three vertices differ but lie on a line is kept, since it
  // joins its neighbours.
  std::size_t
  drop_needless_facets(SurfaceMesh &mesh)
  {
    std::unordered_map<unsigned int, std::size_t> sizes;
    for (const SurfaceMesh::Facet &facet : mesh.facets)
      ++sizes[facet.solid];

    using Vertices = std::array<unsigned int, 3>;
    VertexAt<Vertices> places(mesh.facets.size());
    std::size_t        n_doubled = 0;
    for (const SurfaceMesh::Facet &facet : mesh.facets)
      {
        Vertices sorted = facet.vertices;
        std::sort(sorted.begin(), sorted.end());
        if (sorted[0] == sorted[1] || sorted[1] == sorted[2])
          continue;
        const auto [entry, is_new] = places.try_emplace(sorted, places.size());
        SurfaceMesh::Facet &kept   = mesh.facets[entry->second];
        if (is_new)
          {
            kept = facet;
            continue;
          }

        // The smaller solid is a patch on the larger.
        ++n_doubled;
        kept.copies += facet.copies;
        if (sizes[facet.solid] < sizes[kept.solid])
          kept.solid = facet.solid;
      }

    mesh.facets.resize(places.size());
    return n_doubled;
  }

  SurfaceMesh
  weld(const StlFile     &file,
       const Coordinates &scale,
       const double       tolerance,
       Repairs           &repairs)
  {
    // A doubled facet would hide that its edges are open.
    SurfaceMesh mesh      = join_equal_vertices(file, scale);
    std::size_t n_doubled = drop_needless_facets(mesh);
    if (const std::size_t n = join_near_vertices(mesh, tolerance))
      {
        repairs.notes.push_back(concatenate("welded ",
                                            Repairs::count(n, "pair"),
                                            " of vertices less than ",
                                            2. * tolerance,
                                            " apart."));
        n_doubled += drop_needless_facets(mesh);
      }

    if (const std::size_t n =
          file.triangles.size() - mesh.facets.size() - n_doubled)
      repairs.notes.push_back("dropped " + Repairs::count(n, "facet") +
                              " of no area.");
    if (n_doubled > 0)
      repairs.notes.push_back("dropped " +
                              Repairs::count(n_doubled, "doubled facet") + ".");
    return mesh;
  }
} // namespace cutwind
