#include <cutwind/shapes/surface/facet_tree.h>

#include <boost/container/static_vector.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind
{
  namespace
  {
    constexpr double       infinity       = std::numeric_limits<double>::max();
    constexpr unsigned int facets_in_leaf = 4;

    /// Whether the x axis lies to the left of the line from @p a to @p b, seen
    /// in the y-z plane. The answer is exact. An axis on the line is moved off
    /// it by (e, e^2), with e tiny.
    bool
    has_axis_on_left(const Tensor<1, 3> &a, const Tensor<1, 3> &b)
    {
      const double first  = a[1] * b[2];
      const double second = a[2] * b[1];
      if (first != second)
        return first > second;
      const double first_rest  = std::fma(a[1], b[2], -first);
      const double second_rest = std::fma(a[2], b[1], -second);
      if (first_rest != second_rest)
        return first_rest > second_rest;
      return a[2] != b[2] ? a[2] > b[2] : b[1] > a[1];
    }

    SurfaceMesh
    diagonals_of(const std::vector<BoundingBox<3>> &boxes)
    {
      SurfaceMesh mesh;
      for (const BoundingBox<3> &box : boxes)
        {
          const unsigned int n = mesh.vertices.size();
          mesh.vertices.push_back(box.get_boundary_points().first);
          mesh.vertices.push_back(box.get_boundary_points().second);
          mesh.facets.push_back({{{n, n + 1, n + 1}}});
        }
      return mesh;
    }
  } // namespace

  FacetTree::FacetTree(const SurfaceMesh &mesh,
                       const unsigned int begin,
                       const unsigned int end)
    : mesh(mesh)
    , first(begin)
  {
    Assert(begin < end, dealii::ExcEmptyObject());
    std::vector<Point<3>> centers;
    order.reserve(end - begin);
    normals.reserve(end - begin);
    centers.reserve(end - begin);
    for (unsigned int facet = begin; facet < end; ++facet)
      {
        order.push_back(facet);
        normals.push_back(mesh.normal(facet));
        centers.push_back(mesh.center(facet));
      }
    add_node(0, order.size(), centers);
  }

  void
  FacetTree::add_node(const unsigned int           begin,
                      const unsigned int           end,
                      const std::vector<Point<3>> &centers)
  {
    const auto [lower, upper] =
      mesh.bounding_box({order.begin() + begin, order.begin() + end})
        .get_boundary_points();
    const std::size_t node = nodes.size();
    nodes.push_back({lower, upper, begin, end, 0});
    if (end - begin <= facets_in_leaf)
      return;

    // Halve along the axis in which the centres spread most.
    Tensor<1, 3> mean;
    for (unsigned int i = begin; i < end; ++i)
      mean += centers[order[i] - first] / (end - begin);
    std::array<double, 3> spread = {};
    for (unsigned int i = begin; i < end; ++i)
      for (unsigned int d = 0; d < 3; ++d)
        spread[d] += std::abs(centers[order[i] - first][d] - mean[d]);
    const unsigned int axis =
      std::max_element(spread.begin(), spread.end()) - spread.begin();
    const unsigned int middle = (begin + end) / 2;
    std::nth_element(order.begin() + begin,
                     order.begin() + middle,
                     order.begin() + end,
                     [&](const unsigned int a, const unsigned int b) {
                       return centers[a - first][axis] <
                              centers[b - first][axis];
                     });

    add_node(begin, middle, centers);
    nodes[node].second_child = nodes.size();
    add_node(middle, end, centers);
  }

  template <typename Distance, typename Visit>
  void
  FacetTree::search(const Distance &distance,
                    const double   &limit,
                    const Visit    &visit) const
  {
    using Entry = std::pair<double, unsigned int>;
    boost::container::static_vector<Entry, 64> stack = {
      {distance(nodes[0]), 0}};
    while (!stack.empty())
      {
        const auto [away, number] = stack.back();
        stack.pop_back();
        if (away >= limit)
          continue;

        const Node &node = nodes[number];
        if (node.end - node.begin <= facets_in_leaf)
          for (unsigned int i = node.begin; i < node.end; ++i)
            visit(order[i]);
        else
          {
            const Entry a(distance(nodes[number + 1]), number + 1);
            const Entry b(distance(nodes[node.second_child]),
                          node.second_child);
            stack.push_back(std::max(a, b));
            stack.push_back(std::min(a, b));
          }
      }
  }

  Point<3>
  FacetTree::nearest_on(const unsigned int facet, const Point<3> &point) const
  {
    // It is the foot on the plane, unless that lies beyond an edge.
    const Tensor<1, 3> &normal = normal_of(facet);
    Point<3> best = point - (point - mesh.corner(facet, 0)) * normal * normal;
    double   smallest = infinity;
    for (unsigned int i = 0; i < 3; ++i)
      {
        const Point<3>    &from = mesh.corner(facet, i);
        const Tensor<1, 3> edge = mesh.corner(facet, i + 1) - from;
        if (cross_product_3d(edge, point - from) * normal >= 0.)
          continue;
        const Point<3> on_edge =
          from +
          std::clamp((point - from) * edge / edge.norm_square(), 0., 1.) * edge;
        if (on_edge.distance_square(point) < smallest)
          {
            smallest = on_edge.distance_square(point);
            best     = on_edge;
          }
      }
    return best;
  }

  std::optional<FacetTree::Hit>
  FacetTree::nearest(const Point<3> &point,
                     const double    reach,
                     const Filter   &counts) const
  {
    const auto squared_distance = [&](const Node &node) {
      double sum = 0.;
      for (unsigned int d = 0; d < 3; ++d)
        {
          const double gap =
            point[d] -
            std::min(std::max(point[d], node.lower[d]), node.upper[d]);
          sum += gap * gap;
        }
      return sum;
    };

    std::optional<Hit> best;
    double             limit = reach * reach;
    search(squared_distance, limit, [&](const unsigned int facet) {
      const double height = (point - mesh.corner(facet, 0)) * normal_of(facet);
      if (height * height >= limit || normal_of(facet).norm_square() == 0.)
        return;
      const Point<3> found  = nearest_on(facet, point);
      const double   square = found.distance_square(point);
      if (square >= limit)
        return;
      if (const Hit hit{facet, found, std::sqrt(square)}; counts(hit))
        {
          best  = hit;
          limit = square;
        }
    });
    return best;
  }

  std::optional<FacetTree::Hit>
  FacetTree::first_hit(const Point<3>     &origin,
                       const Tensor<1, 3> &direction,
                       double              reach,
                       const Filter       &counts) const
  {
    Tensor<1, 3> inverse;
    for (unsigned int d = 0; d < 3; ++d)
      inverse[d] = 1. / (std::abs(direction[d]) > 1e-30 ? direction[d] : 1e-30);
    const auto distance_to_entry = [&](const Node &node) {
      double entry = 0.;
      double exit  = infinity;
      for (unsigned int d = 0; d < 3; ++d)
        {
          const double a = (node.lower[d] - origin[d]) * inverse[d];
          const double b = (node.upper[d] - origin[d]) * inverse[d];
          entry          = std::max(entry, std::min(a, b));
          exit           = std::min(exit, std::max(a, b));
        }
      return entry <= exit ? entry : infinity;
    };

    std::optional<Hit> best;
    search(distance_to_entry, reach, [&](const unsigned int facet) {
      const double slope = direction * normal_of(facet);
      if (slope == 0.)
        return;
      const double distance =
        (mesh.corner(facet, 0) - origin) * normal_of(facet) / slope;
      if (distance <= 0. || distance >= reach)
        return;
      const Hit hit{facet, origin + distance * direction, distance};
      if (nearest_on(facet, hit.point).distance(hit.point) < 1e-6 * distance &&
          counts(hit))
        {
          best  = hit;
          reach = distance;
        }
    });
    return best;
  }

  bool
  FacetTree::may_touch(const BoundingBox<3>                    &box,
                       const std::function<bool(unsigned int)> &counts) const
  {
    const auto is_missed = [&](const Node &node) {
      for (unsigned int d = 0; d < 3; ++d)
        if (node.upper[d] < box.lower_bound(d) ||
            node.lower[d] > box.upper_bound(d))
          return 1.;
      return 0.;
    };

    // A limit of zero ends the search.
    double limit = 1.;
    search(is_missed, limit, [&](const unsigned int facet) {
      limit = counts(facet) ? 0. : limit;
    });
    return limit == 0.;
  }

  std::vector<FacetTree::Crossing>
  FacetTree::crossings(const Point<3> &point) const
  {
    const auto is_missed = [&](const Node &node) {
      return point[1] < node.lower[1] || point[1] > node.upper[1] ||
                 point[2] < node.lower[2] || point[2] > node.upper[2] ?
               1. :
               0.;
    };

    std::vector<Crossing> result;
    search(is_missed, 1., [&](const unsigned int facet) {
      const Tensor<1, 3> a = mesh.corner(facet, 0) - point;
      const Tensor<1, 3> b = mesh.corner(facet, 1) - point;
      const Tensor<1, 3> c = mesh.corner(facet, 2) - point;
      for (const auto &[u, v, sign] : {std::tuple(b, c, -1), {c, b, 1}})
        if (has_axis_on_left(a, u) && has_axis_on_left(u, v) &&
            has_axis_on_left(v, a))
          {
            // A corner's weight is the area that the other two span.
            const double of_a = std::abs(cross_product_3d(u, v)[0]);
            const double of_u = std::abs(cross_product_3d(v, a)[0]);
            const double of_v = std::abs(cross_product_3d(a, u)[0]);
            const double sum  = of_a + of_u + of_v;
            const double rise = of_u * (u[0] - a[0]) + of_v * (v[0] - a[0]);
            result.push_back(
              {mesh.corner(facet, 0)[0] + (sum > 0. ? rise / sum : 0.),
               facet,
               sign});
          }
    });
    return result;
  }

  BoxTree::BoxTree(const std::vector<BoundingBox<3>> &boxes)
    : diagonals(diagonals_of(boxes))
    , tree(diagonals)
  {}

  std::vector<unsigned int>
  BoxTree::meeting(const BoundingBox<3> &box) const
  {
    std::vector<unsigned int> result;
    tree.may_touch(box, [&](const unsigned int i) {
      for (unsigned int d = 0; d < 3; ++d)
        if (diagonals.corner(i, 1)[d] < box.lower_bound(d) ||
            diagonals.corner(i, 0)[d] > box.upper_bound(d))
          return false;
      result.push_back(i);
      return false;
    });
    std::sort(result.begin(), result.end());
    return result;
  }
} // namespace cutwind
