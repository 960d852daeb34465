#include <cutwind/geometry/clipping.h>
#include <cutwind/geometry/marching_simplices.h>
#include <cutwind/geometry/root.h>
#include <cutwind/geometry/rule.h>

#include <boost/container/static_vector.hpp>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    template <int dim>
    double
    signed_measure(const std::vector<Point<dim>>           &vertices,
                   const std::array<unsigned int, dim + 1> &simplex)
    {
      Tensor<2, dim> edges;
      for (unsigned int d = 0; d < dim; ++d)
        edges[d] = vertices[simplex[d + 1]] - vertices[simplex[0]];
      return determinant(edges) / (dim == 3 ? 6. : dim);
    }

    /// Marching simplices on one lattice.
    template <int dim>
    class Clipper
    {
    public:
      Clipper(const Bernstein<dim> &level_set,
              const Tensor<1, dim> &size,
              const unsigned int    subdivisions)
        : level_set(level_set)
        , size(size)
      {
        Tensor<1, dim> unit_size;
        for (unsigned int d = 0; d < dim; ++d)
          unit_size[d] = 1.;
        nodes = lattice_points(subdivisions, unit_size);
        for (const Point<dim> &node : nodes)
          values.push_back(level_set.value(node));

        vertex_numbers.resize(nodes.size());

        const int        n       = static_cast<int>(subdivisions);
        const Index<dim> n_boxes = uniform_index<dim>(n);
        for (unsigned int box = 0; box < lattice_size<dim>(n_boxes); ++box)
          {
            Corners corners;
            for (unsigned int v = 0; v < corners.size(); ++v)
              {
                Index<dim> index = unravel<dim>(box, n_boxes);
                for (unsigned int d = 0; d < dim; ++d)
                  index[d] += static_cast<int>((v >> d) & 1U);
                corners[v] = ravel<dim>(index, uniform_index<dim>(n + 1));
              }
            clip_box(corners);
          }
      }

      ClippedCell<dim> result;

    private:
      using Corners = std::array<unsigned int, 1U << dim>;
      using Nodes   = boost::container::static_vector<unsigned int, dim + 1>;

      void
      clip_box(Corners corners)
      {
        if (std::all_of(corners.begin(),
                        corners.end(),
                        [this](const unsigned int node) {
                          return values[node] < 0.;
                        }))
          {
            for (unsigned int &corner : corners)
              corner = vertex(corner, corner);
            result.boxes.push_back(corners);
            return;
          }

        for_each_simplex<dim>(dim, [&](const auto &, const auto &path) {
          Nodes inside;
          Nodes outside;
          for (const unsigned int v : path)
            (values[corners[v]] < 0. ? inside : outside).push_back(corners[v]);
          if (!inside.empty())
            clip_simplex(inside, outside);
        });
      }

      void
      clip_simplex(const Nodes &inside, const Nodes &outside)
      {
        for_each_staircase<dim>(
          inside.size(),
          outside.size(),
          0,
          [&](const auto &stairs, unsigned int) {
            std::array<unsigned int, dim + 1> simplex;
            for (unsigned int v = 0; v <= dim; ++v)
              {
                const auto [i, j] = stairs[v];
                simplex[v] =
                  vertex(inside[i], j == 0 ? inside[i] : outside[j - 1]);
              }
            if (signed_measure<dim>(result.vertices, simplex) < 0.)
              std::swap(simplex[0], simplex[1]);
            result.simplices.push_back(simplex);
          });
      }

      /// The root between two nodes, or the node itself if they are the same.
      unsigned int
      vertex(const unsigned int inside, const unsigned int outside)
      {
        for (const auto &[other_end, number] : vertex_numbers[inside])
          if (other_end == outside)
            return number;
        vertex_numbers[inside].emplace_back(outside, result.vertices.size());

        const Tensor<1, dim> edge       = nodes[outside] - nodes[inside];
        const auto           along_edge = [&](const double s) {
          return level_set.value(nodes[inside] + s * edge);
        };
        const double share =
          inside == outside ?
            0. :
            find_root(along_edge, 0., 1., values[inside], values[outside]);
        result.vertices.push_back(scaled(nodes[inside] + share * edge, size));
        return result.vertices.size() - 1;
      }

      const Bernstein<dim>   &level_set;
      const Tensor<1, dim>    size;
      std::vector<Point<dim>> nodes;
      std::vector<double>     values;

      /// For each node inside: the other ends of the edges from it that have a
      /// vertex, and its number.
      std::vector<boost::container::
                    small_vector<std::pair<unsigned int, unsigned int>, 8>>
        vertex_numbers;
    };
  } // namespace

  template <int dim>
  double
  ClippedCell<dim>::measure() const
  {
    double sum = 0.;
    for (const auto &box : boxes)
      sum += product(vertices[box.back()] - vertices[box.front()]);
    for (const auto &simplex : simplices)
      sum += signed_measure<dim>(vertices, simplex);
    return sum;
  }

  template <int dim>
  ClippedCell<dim>
  clip(const Bernstein<dim> &level_set,
       const Tensor<1, dim> &size,
       unsigned int          subdivisions,
       const double          volume)
  {
    const unsigned int most_subdivisions = dim == 3 ? 8 : 64;
    const double       tolerance =
      (dim == 3 ? 0.2 : 0.05) * volume + 1e-3 * product(size);
    for (;; subdivisions *= 2)
      {
        Clipper<dim> clipper(level_set, size, subdivisions);
        if (2 * subdivisions > most_subdivisions ||
            std::abs(clipper.result.measure() - volume) <= tolerance)
          return std::move(clipper.result);
      }
  }

  template struct ClippedCell<1>;
  template struct ClippedCell<2>;
  template struct ClippedCell<3>;
  template ClippedCell<1>
  clip(const Bernstein<1> &, const Tensor<1, 1> &, unsigned int, double);
  template ClippedCell<2>
  clip(const Bernstein<2> &, const Tensor<1, 2> &, unsigned int, double);
  template ClippedCell<3>
  clip(const Bernstein<3> &, const Tensor<1, 3> &, unsigned int, double);
} // namespace cutwind
