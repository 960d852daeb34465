#include <cutwind/shapes/surface/surface_mesh.h>

#include <algorithm>
#include <tuple>

namespace cutwind
{
  Point<3>
  SurfaceMesh::center(const unsigned int facet) const
  {
    return (corner(facet, 0) + corner(facet, 1) + corner(facet, 2)) / 3.;
  }

  Tensor<1, 3>
  SurfaceMesh::area_vector(const unsigned int facet) const
  {
    return 0.5 * cross_product_3d(corner(facet, 1) - corner(facet, 0),
                                  corner(facet, 2) - corner(facet, 0));
  }

  Tensor<1, 3>
  SurfaceMesh::normal(const unsigned int facet) const
  {
    const Tensor<1, 3> vector = area_vector(facet);
    const double size = corner(facet, 0).distance_square(corner(facet, 1)) +
                        corner(facet, 0).distance_square(corner(facet, 2));
    return vector.norm() > 1e-10 * size ? vector / vector.norm() :
                                          Tensor<1, 3>();
  }

  double
  SurfaceMesh::area(const std::vector<unsigned int> &some_facets) const
  {
    double sum = 0.;
    for (const unsigned int facet : some_facets)
      sum += area(facet);
    return sum;
  }

  double
  SurfaceMesh::volume(const std::vector<unsigned int> &some_facets,
                      const Point<3>                  &apex) const
  {
    double sum = 0.;
    for (const unsigned int facet : some_facets)
      sum += (corner(facet, 0) - apex) * area_vector(facet) / 3.;
    return sum;
  }

  BoundingBox<3>
  SurfaceMesh::bounding_box(const std::vector<unsigned int> &some_facets) const
  {
    Point<3> lower = corner(some_facets.at(0), 0);
    Point<3> upper = lower;
    for (const unsigned int facet : some_facets)
      for (const unsigned int vertex : facets[facet].vertices)
        for (unsigned int d = 0; d < 3; ++d)
          {
            lower[d] = std::min(lower[d], vertices[vertex][d]);
            upper[d] = std::max(upper[d], vertices[vertex][d]);
          }
    return BoundingBox<3>(std::pair(lower, upper));
  }

  void
  SurfaceMesh::for_each_edge(
    const std::function<void(const std::vector<HalfEdge> &)> &visit) const
  {
    std::vector<HalfEdge> all;
    all.reserve(3 * facets.size());
    for (unsigned int facet = 0; facet < facets.size(); ++facet)
      for (std::uint8_t i = 0; i < 3; ++i)
        {
          const unsigned int from = facets[facet].vertices[i];
          const unsigned int to   = facets[facet].vertices[(i + 1) % 3];
          all.push_back(
            {{{std::min(from, to), std::max(from, to)}}, facet, i, from < to});
        }
    std::sort(all.begin(), all.end(), [](const HalfEdge &a, const HalfEdge &b) {
      return std::tie(a.ends[0], a.ends[1], a.facet) <
             std::tie(b.ends[0], b.ends[1], b.facet);
    });

    std::vector<HalfEdge> edge;
    for (std::size_t i = 0; i < all.size(); ++i)
      {
        edge.push_back(all[i]);
        if (i + 1 == all.size() || all[i + 1].ends != all[i].ends)
          {
            visit(edge);
            edge.clear();
          }
      }
  }

  SurfaceMesh::Neighbors
  SurfaceMesh::neighbors() const
  {
    Neighbors result(facets.size(), {{none, none, none}});
    for_each_edge([&](const std::vector<HalfEdge> &edge) {
      if (edge.size() == 2)
        for (unsigned int i = 0; i < 2; ++i)
          result[edge[i].facet][edge[i].number] = edge[1 - i].facet;
    });
    return result;
  }

  std::vector<unsigned int>
  SurfaceMesh::flood(
    const Neighbors                                       &neighbors,
    const unsigned int                                     seed,
    std::vector<bool>                                     &is_taken,
    const std::function<bool(unsigned int, unsigned int)> &joins)
  {
    std::vector<unsigned int> result = {seed};
    is_taken[seed]                   = true;
    for (std::size_t i = 0; i < result.size(); ++i)
      for (const unsigned int next : neighbors[result[i]])
        if (next != none && !is_taken[next] && joins(result[i], next))
          {
            is_taken[next] = true;
            result.push_back(next);
          }
    std::sort(result.begin(), result.end());
    return result;
  }

  std::vector<unsigned int>
  SurfaceMesh::flood_plane(const Neighbors   &neighbors,
                           const unsigned int seed,
                           std::vector<bool> &is_taken) const
  {
    const double       cosine  = std::cos(2. * dealii::numbers::PI / 180.);
    const Tensor<1, 3> of_seed = normal(seed);
    return flood(neighbors,
                 seed,
                 is_taken,
                 [&](unsigned int, const unsigned int next) {
                   const Tensor<1, 3> of_next = normal(next);
                   return of_next * of_seed >= cosine * of_next.norm();
                 });
  }
} // namespace cutwind
