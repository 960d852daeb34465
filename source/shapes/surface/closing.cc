#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/repairs.h>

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

      /// Whether it has become part of a body, or has been dropped.
      bool is_settled = false;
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
            std::vector<unsigned int> facets = {seed};
            is_taken[seed]                   = true;
            for (std::size_t i = 0; i < facets.size(); ++i)
              for (const unsigned int next : neighbors[facets[i]])
                if (next != SurfaceMesh::none && !is_taken[next])
                  {
                    if (share_a_directed_edge(mesh.facets[facets[i]],
                                              mesh.facets[next]))
                      mesh.facets[next].turn();
                    is_taken[next] = true;
                    facets.push_back(next);
                  }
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

    /// Puts sheets together where more than two facets meet at an edge.
    class BodyBuilder
    {
    public:
      BodyBuilder(SurfaceMesh &mesh, Repairs &repairs)
        : mesh(mesh)
        , repairs(repairs)
        , sheets(grow_sheets(mesh))
      {
        find_rims();
      }

      void
      build_all()
      {
        for (unsigned int seed = 0, body = 0; seed < sheets.size(); ++seed)
          if (!sheets[seed].is_settled)
            {
              const Rim rim = join_sheets(seed, body);
              drop_attached_sheets(rim);
              cap_holes(rim, body++);
            }

        if (!dropped.empty())
          repairs.warnings.push_back(
            concatenate("dropped ",
                        Repairs::count(dropped.size(), "facet"),
                        " of fins or inner walls, with an area of ",
                        mesh.area(dropped),
                        ", the first near ",
                        to_string(mesh.center(dropped[0])),
                        ". A wall needs a thickness."));
        mesh.facets.erase(std::remove_if(mesh.facets.begin(),
                                         mesh.facets.end(),
                                         [](const SurfaceMesh::Facet &facet) {
                                           return facet.body ==
                                                  SurfaceMesh::none;
                                         }),
                          mesh.facets.end());
      }

    private:
      void
      find_rims()
      {
        std::vector<unsigned int> sheet_of(mesh.facets.size());
        for (unsigned int sheet = 0; sheet < sheets.size(); ++sheet)
          for (const unsigned int facet : sheets[sheet].facets)
            sheet_of[facet] = sheet;

        std::vector<unsigned int> branchings;
        mesh.for_each_edge([&](const std::vector<SurfaceMesh::HalfEdge> &edge) {
          if (edge.size() == 2 && edge[0].is_rising != edge[1].is_rising)
            return;
          if (edge.size() > 2)
            branchings.push_back(edge[0].ends[0]);
          std::map<unsigned int, int> excesses;
          for (const SurfaceMesh::HalfEdge &half : edge)
            excesses[sheet_of[half.facet]] += half.is_rising ? 1 : -1;
          for (const auto &[sheet, excess] : excesses)
            if (excess != 0)
              {
                sheets[sheet].rim[edge[0].ends] = excess;
                sheets_at[edge[0].ends].push_back(sheet);
              }
        });

        if (!branchings.empty())
          repairs.notes.push_back("more than two facets meet at " +
                                  Repairs::count(branchings.size(), "edge") +
                                  ", the first near " +
                                  to_string(mesh.vertices[branchings[0]]) +
                                  ". The largest sheets were joined there.");
      }

      /// Adds the sheets that close a part of the rim, large ones first, and
      /// returns the rim. Edges that were closed stay in it with a zero.
      Rim
      join_sheets(const unsigned int seed, const unsigned int body)
      {
        Rim rim;
        for (std::set<unsigned int> waiting = {seed}; !waiting.empty();)
          {
            Sheet &sheet = sheets[waiting.extract(waiting.begin()).value()];
            if (sheet.is_settled)
              continue;
            int overlap = 0;
            for (const auto &[edge, excess] : sheet.rim)
              if (const auto entry = rim.find(edge); entry != rim.end())
                overlap += entry->second * excess;
            if (overlap == 0 && !rim.empty())
              continue;

            sheet.is_settled = true;
            for (const unsigned int facet : sheet.facets)
              {
                mesh.facets[facet].body = body;
                if (overlap > 0)
                  mesh.facets[facet].turn();
              }
            for (const auto &[edge, excess] : sheet.rim)
              {
                rim[edge] += overlap > 0 ? -excess : excess;
                waiting.insert(sheets_at[edge].begin(), sheets_at[edge].end());
              }
          }
        return rim;
      }

      /// Drops the sheets that hang on a body by a third of their rim or more.
      void
      drop_attached_sheets(const Rim &rim)
      {
        std::map<unsigned int, std::size_t> n_shared_edges;
        for (const auto &entry : rim)
          for (const unsigned int sheet : sheets_at[entry.first])
            ++n_shared_edges[sheet];
        for (const auto &[number, n] : n_shared_edges)
          if (Sheet &sheet = sheets[number];
              !sheet.is_settled && 3 * n >= sheet.rim.size())
            {
              sheet.is_settled = true;
              dropped.insert(dropped.end(),
                             sheet.facets.begin(),
                             sheet.facets.end());
            }
      }

      void
      cap_holes(const Rim &rim, const unsigned int body)
      {
        for (const std::vector<unsigned int> &loop : loops_against(rim))
          {
            for (const auto &triangle : fill_loop(mesh.vertices, loop))
              mesh.facets.push_back(
                {triangle, SurfaceMesh::none, n_holes, body});
            ++n_holes;
          }
      }

      SurfaceMesh                              &mesh;
      Repairs                                  &repairs;
      std::vector<Sheet>                        sheets;
      std::map<Edge, std::vector<unsigned int>> sheets_at;
      std::vector<unsigned int>                 dropped;
      unsigned int                              n_holes = 0;
    };
  } // namespace

  void
  close_bodies(SurfaceMesh &mesh, Repairs &repairs)
  {
    BodyBuilder(mesh, repairs).build_all();
  }
} // namespace cutwind
