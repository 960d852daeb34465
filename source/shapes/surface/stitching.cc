#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/facet_tree.h>
#include <cutwind/shapes/surface/repairs.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace cutwind
{
  namespace
  {
    /// A seam is at most so wide, in radii of its shorter rim and in diagonals
    /// of the surface. To that comes the gap between an arc and its chord.
    constexpr double seam_in_radii     = 0.05;
    constexpr double seam_in_diagonals = 2e-3;

    /// A rim that bends by more than this many radians has a corner, and no
    /// arc.
    constexpr double sharpest_arc = 0.9;

    /// The open edges of a mesh. A facet's `body` is the patch that it came
    /// from.
    class OpenEdges
    {
    public:
      struct Edge
      {
        std::array<unsigned int, 2> ends;
        unsigned int                patch;

        /// The widest seam at its rim, and how far the true curve may lie off.
        double seam = 0.;
        double sag  = 0.;
      };

      /// The foot of a vertex on an edge of another patch.
      struct Match
      {
        unsigned int                vertex;
        std::array<unsigned int, 2> ends;

        /// It runs from 0 to 1 along the edge.
        double position;
        double gap;
      };

      OpenEdges(const SurfaceMesh &mesh, const double diagonal)
        : mesh(mesh)
      {
        boost::disjoint_sets_with_storage<> rims(mesh.vertices.size());
        mesh.for_each_edge([&](const std::vector<SurfaceMesh::HalfEdge> &edge) {
          if (edge.size() > 1)
            return;
          for (const unsigned int end : edge[0].ends)
            edges_at[end].push_back(edges.size());
          edges.push_back({edge[0].ends, mesh.facets[edge[0].facet].body});
          rims.union_set(edge[0].ends[0], edge[0].ends[1]);
        });

        std::map<std::size_t, double> radii;
        for (const Edge &edge : edges)
          radii[rims.find_set(edge.ends[0])] +=
            along(edge, edge.ends[0]).norm() / (2. * dealii::numbers::PI);
        for (Edge &edge : edges)
          {
            edge.seam =
              std::min(seam_in_radii * radii[rims.find_set(edge.ends[0])],
                       seam_in_diagonals * diagonal);
            edge.sag = sag_of(edge);
          }
      }

      /// For each vertex, the nearest edge in reach of a patch that lacks it.
      std::vector<Match>
      matches() const
      {
        if (edges.empty())
          return {};
        std::vector<BoundingBox<3>> boxes;
        for (const Edge &edge : edges)
          boxes
            .emplace_back(std::vector{mesh.vertices[edge.ends[0]],
                                      mesh.vertices[edge.ends[1]]})
            .extend(edge.seam + edge.sag);
        const BoxTree tree(boxes);

        std::vector<Match> result;
        for (const auto &[vertex, own] : edges_at)
          {
            const Point<3>      &point = mesh.vertices[vertex];
            std::optional<Match> best;
            for (const unsigned int number :
                 tree.meeting(BoundingBox<3>(std::pair(point, point))))
              {
                const Edge &edge = edges[number];
                if (std::any_of(own.begin(),
                                own.end(),
                                [&](const unsigned int other) {
                                  return edges[other].patch == edge.patch;
                                }))
                  continue;
                const Tensor<1, 3> step   = along(edge, edge.ends[0]);
                const Tensor<1, 3> offset = point - mesh.vertices[edge.ends[0]];
                const double       t =
                  std::clamp(offset * step / step.norm_square(), 0., 1.);
                const double gap = (offset - t * step).norm();
                if (gap < std::min(edge.seam, edges[own[0]].seam) +
                            4. * t * (1. - t) * edge.sag &&
                    (!best || gap < best->gap))
                  best = {vertex, edge.ends, t, gap};
              }
            if (best)
              result.push_back(*best);
          }
        return result;
      }

    private:
      Tensor<1, 3>
      along(const Edge &edge, const unsigned int from) const
      {
        return mesh.vertices[edge.ends[edge.ends[0] == from ? 1 : 0]] -
               mesh.vertices[from];
      }

      /// A chord of length l over an arc that bends by a lies l a / 8 off it.
      /// This is twice as much.
      double
      sag_of(const Edge &edge) const
      {
        double bend = 0.;
        for (const unsigned int end : edge.ends)
          for (const unsigned int number : edges_at.at(end))
            if (const Edge &next = edges[number];
                &next != &edge && next.patch == edge.patch)
              {
                const Tensor<1, 3> a = along(edge, end);
                const Tensor<1, 3> b = along(next, end);
                const double       angle =
                  std::atan2(cross_product_3d(a, b).norm(), -(a * b));
                if (angle < sharpest_arc)
                  bend =
                    std::max(bend,
                             angle * std::min(1., 2. * b.norm() / a.norm()));
              }
        return along(edge, edge.ends[0]).norm() * bend / 4.;
      }

      const SurfaceMesh                                &mesh;
      std::vector<Edge>                                 edges;
      std::map<unsigned int, std::vector<unsigned int>> edges_at;
    };

    using Matches = std::vector<OpenEdges::Match>;

    /// Joins each vertex to an end of its edge that is about as near as the
    /// edge.
    void
    join_ends(SurfaceMesh &mesh, const Matches &matches)
    {
      boost::disjoint_sets_with_storage<> sets(mesh.vertices.size());
      for (const OpenEdges::Match &match : matches)
        if (const unsigned int end = match.ends[match.position < 0.5 ? 0 : 1];
            mesh.vertices[end].distance(mesh.vertices[match.vertex]) <=
            2. * match.gap)
          sets.union_set(end, match.vertex);
      for (SurfaceMesh::Facet &facet : mesh.facets)
        for (unsigned int &vertex : facet.vertices)
          vertex = sets.find_set(vertex);
      drop_needless_facets(mesh);
    }

    /// Leads each edge through the vertices that lie on it.
    void
    split_edges(SurfaceMesh &mesh, const Matches &matches)
    {
      std::map<std::array<unsigned int, 2>,
               std::set<std::pair<double, unsigned int>>>
        stops;
      for (const OpenEdges::Match &match : matches)
        if (match.position > 0. && match.position < 1.)
          stops[match.ends].emplace(match.position, match.vertex);

      // A facet becomes a fan, which is appended and so is split further.
      for (std::size_t f = 0; f < mesh.facets.size(); ++f)
        for (unsigned int i = 0; i < 3; ++i)
          {
            SurfaceMesh::Facet facet = mesh.facets[f];
            const unsigned int a     = facet.vertices[i];
            const unsigned int b     = facet.vertices[(i + 1) % 3];
            const auto         entry =
              stops.extract({{std::min(a, b), std::max(a, b)}});
            if (!entry)
              continue;
            unsigned int &lower = facet.vertices[a < b ? i : (i + 1) % 3];
            unsigned int &upper = facet.vertices[a < b ? (i + 1) % 3 : i];
            for (const auto &stop : entry.mapped())
              {
                upper = stop.second;
                mesh.facets.push_back(facet);
                lower = stop.second;
              }
            upper = std::max(a, b);
            mesh.facets.push_back(facet);
            mesh.facets[f].vertices.fill(a);
            break;
          }
      drop_needless_facets(mesh);
    }
  } // namespace

  void
  stitch(SurfaceMesh &mesh, const double diagonal, Repairs &repairs)
  {
    const SurfaceMesh::Neighbors neighbors = mesh.neighbors();
    std::vector<bool>            is_taken(mesh.facets.size());
    std::size_t                  n_open = 0;
    for (unsigned int seed = 0; seed < mesh.facets.size(); ++seed)
      if (!is_taken[seed])
        {
          bool is_open = false;
          for (const unsigned int facet : SurfaceMesh::flood(
                 neighbors, seed, is_taken, [](unsigned int, unsigned int) {
                   return true;
                 }))
            {
              mesh.facets[facet].body = seed;
              for (const unsigned int next : neighbors[facet])
                is_open = is_open || next == SurfaceMesh::none;
            }
          n_open += is_open ? 1 : 0;
        }

    // A vertex at which several patches meet takes more than one round.
    std::optional<OpenEdges::Match> widest;
    for (unsigned int round = 0; round < 6 && n_open > 1; ++round)
      {
        const Matches matches = OpenEdges(mesh, diagonal).matches();
        if (matches.empty())
          break;
        for (const OpenEdges::Match &match : matches)
          if (!widest || match.gap > widest->gap)
            widest = match;
        (round % 2 == 0 ? join_ends : split_edges)(mesh, matches);
      }

    for (SurfaceMesh::Facet &facet : mesh.facets)
      facet.body = SurfaceMesh::none;
    if (widest)
      repairs.notes.push_back(concatenate(
        "stitched patches that were meshed apart. The widest gap was ",
        widest->gap,
        ", near ",
        to_string(mesh.vertices[widest->vertex]),
        "."));
  }
} // namespace cutwind
