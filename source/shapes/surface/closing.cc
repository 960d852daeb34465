#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/repairs.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace cutwind
{
  namespace
  {
    using Edge = std::array<unsigned int, 2>;

    /// How much more often some facets run along each edge upwards, to its
    /// higher vertex, than downwards.
    using Rim = std::map<Edge, int>;

    /// Facets of one orientation that are connected through edges at which just
    /// two meet. A sound body is one sheet.
    struct Sheet
    {
      std::vector<unsigned int> facets;
      double                    area = 0.;
      Rim                       rim  = {};

      /// Whether it has an edge that no other facet has.
      bool has_free_edge = false;
    };

    bool
    share_a_directed_edge(const SurfaceMesh::Facet &a,
                          const SurfaceMesh::Facet &b)
    {
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          if (a.vertices[i] == b.vertices[j] &&
              a.vertices[(i + 1) % 3] == b.vertices[(j + 1) % 3])
            return true;
      return false;
    }

    /// Turns facets to match their neighbours. The largest sheet comes first.
    std::vector<Sheet>
    grow_sheets(SurfaceMesh &mesh)
    {
      const auto         neighbors = mesh.neighbors();
      std::vector<bool>  is_taken(mesh.facets.size());
      std::vector<Sheet> sheets;
      for (unsigned int seed = 0; seed < mesh.facets.size(); ++seed)
        if (!is_taken[seed])
          {
            const std::vector<unsigned int> facets = SurfaceMesh::flood(
              neighbors,
              seed,
              is_taken,
              [&](const unsigned int from, const unsigned int next) {
                if (share_a_directed_edge(mesh.facets[from], mesh.facets[next]))
                  mesh.facets[next].turn();
                return true;
              });
            sheets.push_back({facets, mesh.area(facets)});
          }
      std::stable_sort(sheets.begin(),
                       sheets.end(),
                       [](const Sheet &a, const Sheet &b) {
                         return a.area > b.area;
                       });
      return sheets;
    }

    /// Takes the loops out of a rim, each against the rim's direction and
    /// without a vertex twice. A rim has no ends, so every walk closes.
    std::vector<std::vector<unsigned int>>
    loops_against(const Rim &rim)
    {
      std::multimap<unsigned int, unsigned int> steps;
      for (const auto &[edge, excess] : rim)
        for (int i = 0; i < std::abs(excess); ++i)
          steps.emplace(edge[excess > 0 ? 1 : 0], edge[excess > 0 ? 0 : 1]);

      std::vector<std::vector<unsigned int>> loops;
      std::vector<unsigned int>              walk;
      std::set<unsigned int>                 is_on_walk;
      while (!steps.empty())
        {
          const auto step =
            walk.empty() ? steps.begin() : steps.find(walk.back());
          Assert(step != steps.end(), dealii::ExcInternalError());
          const auto [from, to] = *step;
          steps.erase(step);
          if (walk.empty())
            {
              walk       = {from};
              is_on_walk = {from};
            }
          if (is_on_walk.insert(to).second)
            {
              walk.push_back(to);
              continue;
            }

          const auto start = std::find(walk.begin(), walk.end(), to);
          loops.emplace_back(start, walk.end());
          for (; walk.back() != to; walk.pop_back())
            is_on_walk.erase(walk.back());
          if (walk.size() == 1)
            walk.clear();
        }
      return loops;
    }


    /// The sheets of a mesh, and the edges at which more than two facets meet.
    struct Sheets
    {
      explicit Sheets(SurfaceMesh &mesh)
        : all(grow_sheets(mesh))
        , sheet_of(mesh.facets.size())
      {
        for (unsigned int sheet = 0; sheet < all.size(); ++sheet)
          for (const unsigned int facet : all[sheet].facets)
            sheet_of[facet] = sheet;

        mesh.for_each_edge([&](const std::vector<SurfaceMesh::HalfEdge> &edge) {
          if (edge.size() == 2 && edge[0].is_rising != edge[1].is_rising)
            return;
          if (edge.size() > 2)
            branchings.push_back(edge);
          for (const SurfaceMesh::HalfEdge &half : edge)
            {
              Sheet &sheet        = all[sheet_of[half.facet]];
              sheet.has_free_edge = sheet.has_free_edge || edge.size() == 1;
              if ((sheet.rim[half.ends] += half.is_rising ? 1 : -1) == 0)
                sheet.rim.erase(half.ends);
            }
        });
      }

      std::vector<Sheet>                              all;
      std::vector<unsigned int>                       sheet_of;
      std::vector<std::vector<SurfaceMesh::HalfEdge>> branchings;
    };

    /// A face that two bodies share is there twice, in the same triangles or in
    /// others, and has no free edge. Returns whether there was one.
    bool
    drop_shared_faces(SurfaceMesh  &mesh,
                      const Sheets &sheets,
                      const double  tolerance,
                      Repairs      &repairs)
    {
      struct Face
      {
        const Sheet *sheet;
        double       volume;
        unsigned int copies;
      };
      unsigned int copies_of_all = SurfaceMesh::none;
      std::map<std::vector<Edge>, std::vector<Face>> faces_in_rim;
      for (const Sheet &sheet : sheets.all)
        {
          unsigned int copies = SurfaceMesh::none;
          for (const unsigned int facet : sheet.facets)
            copies = std::min(copies, mesh.facets[facet].copies);
          copies_of_all = std::min(copies_of_all, copies);
          if (sheet.rim.empty() || sheet.has_free_edge)
            continue;
          std::vector<Edge> edges;
          for (const auto &entry : sheet.rim)
            edges.push_back(entry.first);
          faces_in_rim[edges].push_back(
            {&sheet,
             sheet.rim.begin()->second *
               mesh.volume(sheet.facets, mesh.vertices[edges[0][0]]),
             copies});
        }

      std::vector<bool> is_shared(mesh.facets.size());
      for (const auto &entry : faces_in_rim)
        for (const Face &face : entry.second)
          {
            unsigned int copies = 0;
            for (const Face &other : entry.second)
              if (std::abs(other.volume - face.volume) <=
                  tolerance * face.sheet->area)
                copies += other.copies;
            for (const unsigned int facet : face.sheet->facets)
              is_shared[facet] = copies >= 2 * copies_of_all;
          }

      std::vector<SurfaceMesh::Facet> kept;
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        if (!is_shared[facet])
          kept.push_back(mesh.facets[facet]);
      if (kept.empty() || kept.size() == mesh.facets.size())
        return false;
      repairs.notes.push_back(
        "joined bodies that share a face, the first near " +
        to_string(
          mesh.center(std::find(is_shared.begin(), is_shared.end(), true) -
                      is_shared.begin())) +
        ".");
      mesh.facets = std::move(kept);
      return true;
    }

    /// The boundary of a region of space: the sheets that face it, with 1 for
    /// the front and -1 for the back. It has none that does so with both.
    struct Shell
    {
      std::map<unsigned int, int>            sides;
      std::vector<std::vector<unsigned int>> holes  = {};
      double                                 volume = 0.;
    };

    /// Side 2 s is the front of sheet s, and the next its back. Two sides face
    /// the same region if they follow each other on a turn about an edge.
    void
    join_sides_about(const std::vector<SurfaceMesh::HalfEdge> &edge,
                     const SurfaceMesh                        &mesh,
                     const Sheets                             &sheets,
                     boost::disjoint_sets_with_storage<>      &regions)
    {
      const Point<3> &origin = mesh.vertices[edge[0].ends[0]];
      Tensor<1, 3>    axis   = mesh.vertices[edge[0].ends[1]] - origin;
      axis /= axis.norm();

      // The angle of each facet that ends there, and its side towards the next.
      std::vector<std::pair<double, unsigned int>> fan;
      Tensor<1, 3>                                 zero;
      for (const SurfaceMesh::HalfEdge &half : edge)
        if (const unsigned int sheet = sheets.sheet_of[half.facet];
            sheets.all[sheet].rim.count(half.ends) > 0)
          {
            const Tensor<1, 3> across =
              cross_product_3d(axis, mesh.center(half.facet) - origin);
            if (zero.norm() == 0.)
              zero = across;
            fan.emplace_back(std::atan2(cross_product_3d(zero, across) * axis,
                                        zero * across),
                             2 * sheet + (half.is_rising ? 0 : 1));
          }
      std::sort(fan.begin(), fan.end());
      for (std::size_t i = 0; i < fan.size() && fan.size() > 1; ++i)
        regions.union_set(fan[i].second, fan[(i + 1) % fan.size()].second ^ 1U);
    }

    /// The one that encloses most comes first. Holes count as capped.
    std::vector<Shell>
    find_shells(const SurfaceMesh &mesh, const Sheets &sheets)
    {
      boost::disjoint_sets_with_storage<> regions(2 * sheets.all.size());
      for (const auto &edge : sheets.branchings)
        join_sides_about(edge, mesh, sheets, regions);
      std::vector<Shell> by_region(2 * sheets.all.size());
      for (unsigned int side = 0; side < by_region.size(); ++side)
        if (regions.find_set(side) != regions.find_set(side ^ 1U))
          by_region[regions.find_set(side)].sides[side / 2] =
            side % 2 == 0 ? 1 : -1;

      std::vector<Shell> shells;
      for (Shell &shell : by_region)
        if (!shell.sides.empty())
          {
            // So both shells of a lone sheet are the same, to the last bit.
            const auto [largest, sense] = *shell.sides.begin();
            const Point<3> &apex =
              mesh.corner(sheets.all[largest].facets[0], 0);
            Rim rim;
            for (auto &[sheet, sign] : shell.sides)
              {
                sign *= sense;
                shell.volume +=
                  sign * mesh.volume(sheets.all[sheet].facets, apex);
                for (const auto &[edge, excess] : sheets.all[sheet].rim)
                  rim[edge] += sign * excess;
              }
            shell.holes = loops_against(rim);
            for (const std::vector<unsigned int> &loop : shell.holes)
              for (std::size_t i = 2; i < loop.size(); ++i)
                shell.volume +=
                  (mesh.vertices[loop[0]] - apex) *
                  cross_product_3d(mesh.vertices[loop[i - 1]] - apex,
                                   mesh.vertices[loop[i]] - apex) /
                  6.;
            shells.push_back(std::move(shell));
          }
      std::stable_sort(shells.begin(),
                       shells.end(),
                       [](const Shell &a, const Shell &b) {
                         return std::abs(a.volume) > std::abs(b.volume);
                       });
      return shells;
    }
  } // namespace

  std::vector<std::vector<unsigned int>>
  loops_around(const SurfaceMesh &mesh, const std::vector<unsigned int> &facets)
  {
    Rim rim;
    for (const unsigned int facet : facets)
      for (unsigned int i = 0; i < 3; ++i)
        {
          const unsigned int from = mesh.facets[facet].vertices[i];
          const unsigned int to   = mesh.facets[facet].vertices[(i + 1) % 3];
          const Edge         edge = {{std::min(from, to), std::max(from, to)}};
          if ((rim[edge] += from < to ? 1 : -1) == 0)
            rim.erase(edge);
        }
    return loops_against(rim);
  }

  void
  close_bodies(SurfaceMesh &mesh, const double tolerance, Repairs &repairs)
  {
    Sheets sheets(mesh);
    if (!sheets.branchings.empty() &&
        drop_shared_faces(mesh, sheets, tolerance, repairs))
      sheets = Sheets(mesh);
    if (!sheets.branchings.empty())
      repairs.notes.push_back(
        "more than two facets meet at " +
        Repairs::count(sheets.branchings.size(), "edge") + ", the first near " +
        to_string(mesh.vertices[sheets.branchings[0][0].ends[0]]) +
        ". The sheets that enclose most were joined there.");

    const auto is_taken = [&](const auto &side) {
      return mesh.facets[sheets.all[side.first].facets[0]].body !=
             SurfaceMesh::none;
    };
    unsigned int n_bodies = 0;
    unsigned int n_holes  = 0;
    for (const Shell &shell : find_shells(mesh, sheets))
      if (std::none_of(shell.sides.begin(), shell.sides.end(), is_taken))
        {
          for (const auto &[sheet, sign] : shell.sides)
            for (const unsigned int facet : sheets.all[sheet].facets)
              {
                mesh.facets[facet].body = n_bodies;
                if (sign < 0)
                  mesh.facets[facet].turn();
              }
          for (const std::vector<unsigned int> &loop : shell.holes)
            {
              for (const auto &triangle : fill_loop(mesh.vertices, loop))
                mesh.facets.push_back(
                  {triangle, SurfaceMesh::none, n_holes, n_bodies});
              ++n_holes;
            }
          ++n_bodies;
        }
  }
} // namespace cutwind
