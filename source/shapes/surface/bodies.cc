#include <cutwind/shapes/surface/bodies.h>

#include <numeric>

namespace cutwind
{
  Bodies::Bodies(const SurfaceMesh &mesh, const double tolerance)
    : mesh(mesh)
    , tolerance(tolerance)
    , boxes(plant_trees())
  {}

  std::vector<BoundingBox<3>>
  Bodies::plant_trees()
  {
    std::vector<BoundingBox<3>> result;
    for (unsigned int end = 1; end <= mesh.facets.size(); ++end)
      if (const unsigned int body = mesh.facets[end - 1].body;
          body != SurfaceMesh::none &&
          (end == mesh.facets.size() || mesh.facets[end].body != body))
        {
          AssertDimension(body, trees.size());
          trees.emplace_back(mesh, starts.back(), end);
          starts.push_back(end);
          result.push_back(box(body));
        }
    return result;
  }

  std::vector<unsigned int>
  Bodies::facets(const unsigned int body) const
  {
    std::vector<unsigned int> result(starts[body + 1] - starts[body]);
    std::iota(result.begin(), result.end(), starts[body]);
    return result;
  }

  BoundingBox<3>
  Bodies::box(const unsigned int body) const
  {
    BoundingBox<3> result = trees[body].bounding_box();
    result.extend(tolerance);
    return result;
  }

  int
  Bodies::winding_number(const unsigned int body, const Point<3> &point) const
  {
    int sum = 0;
    for (const FacetTree::Crossing &crossing : trees[body].crossings(point))
      sum += crossing.x < point[0] ? crossing.sign : 0;
    return sum;
  }

  int
  Bodies::winding_number_without(const unsigned int skipped_body,
                                 const Point<3>    &point) const
  {
    int sum = 0;
    for (const unsigned int body : around(point))
      sum += body == skipped_body ? 0 : winding_number(body, point);
    return sum;
  }

  bool
  Bodies::lies_on(const unsigned int body, const Point<3> &point) const
  {
    return trees[body]
      .nearest(point,
               2. * tolerance,
               [](const FacetTree::Hit &) { return true; })
      .has_value();
  }

  bool
  Bodies::for_any_facet(
    const unsigned int                                     a,
    const unsigned int                                     b,
    const std::function<bool(unsigned int, unsigned int)> &holds) const
  {
    const auto of_first = [&](const unsigned int first,
                              const unsigned int second) {
      return trees[first].may_touch(box(second), [&](const unsigned int facet) {
        return mesh.normal(facet).norm() > 0. && holds(facet, second);
      });
    };
    return of_first(a, b) || of_first(b, a);
  }

  bool
  Bodies::lies_partly_within(const unsigned int body,
                             const unsigned int other) const
  {
    return trees[body].may_touch(box(other), [&](const unsigned int facet) {
      return winding_number(other, mesh.center(facet)) > 0;
    });
  }

  bool
  Bodies::cross(const unsigned int a, const unsigned int b) const
  {
    // The rays run just behind a facet, from its centre almost to its corners.
    return for_any_facet(
      a, b, [&](const unsigned int facet, const unsigned int other) {
        const Point<3> center = mesh.center(facet);
        for (unsigned int i = 0; i < 3; ++i)
          if (const Tensor<1, 3> ray = mesh.corner(facet, i) - center;
              trees[other].first_hit(center - tolerance * mesh.normal(facet),
                                     ray / ray.norm(),
                                     0.98 * ray.norm() - 2. * tolerance,
                                     [](const FacetTree::Hit &) {
                                       return true;
                                     }))
            return true;
        return false;
      });
  }

  bool
  Bodies::touch(const unsigned int a, const unsigned int b) const
  {
    return for_any_facet(
      a, b, [&](const unsigned int facet, const unsigned int other) {
        return lies_on(other, mesh.center(facet));
      });
  }
} // namespace cutwind
