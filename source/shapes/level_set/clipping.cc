#include <cutwind/quadrature/marching_simplices.h>
#include <cutwind/quadrature/root.h>

#include <cutwind/shapes/level_set/clipping.h>

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>

namespace cutwind
{
  namespace
  {
    /// Marching simplices on one lattice, with the level set's true roots.
    template <int dim>
    class Clipper
    {
    public:
      Clipper(const Bernstein<dim> &level_set,
              const Tensor<1, dim> &size,
              const unsigned int    subdivisions,
              const bool            with_walls)
        : level_set(level_set)
        , size(size)
        , with_walls(with_walls)
      {
        Tensor<1, dim> unit_size;
        for (unsigned int d = 0; d < dim; ++d)
          unit_size[d] = 1.;
        nodes = lattice_points(subdivisions, unit_size);
        for (const Point<dim> &node : nodes)
          values.push_back(level_set.value(node));
        roots.resize(nodes.size());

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

      std::vector<Flat<dim>> flats;
      std::vector<Flat<dim>> walls;

    private:
      using Corners = std::array<unsigned int, 1U << dim>;

      void
      clip_box(const Corners &corners)
      {
        const auto is_inside = [this](const unsigned int node) {
          return values[node] < 0.;
        };
        if (std::all_of(corners.begin(), corners.end(), is_inside))
          {
            Flat<dim> &box = flats.emplace_back(Flat<dim>{{}, dim, false, {}});
            for (unsigned int v = 0; v <= dim; ++v)
              box.vertices[v] = scaled(nodes[corners[1U << v >> 1U]], size);
            return;
          }

        for_each_simplex<dim>(dim, [&](const auto &, const auto &path) {
          boost::container::static_vector<unsigned int, dim + 1> inside,
            outside;
          for (const unsigned int v : path)
            (is_inside(corners[v]) ? inside : outside).push_back(corners[v]);
          const auto vertex = [&](const unsigned int i, const unsigned int j) {
            return scaled(j == 0 ? nodes[inside[i]] :
                                   root(inside[i], outside[j - 1]),
                          size);
          };
          if (!inside.empty())
            add_staircases<dim>(
              inside.size(), outside.size(), vertex, std::nullopt, flats);
          if (with_walls && !inside.empty() && !outside.empty())
            add_staircases<dim>(inside.size(),
                                outside.size(),
                                vertex,
                                normal_at(vertex(0, 1)),
                                walls);
        });
      }

      Tensor<1, dim>
      normal_at(Point<dim> point) const
      {
        for (unsigned int d = 0; d < dim; ++d)
          point[d] /= size[d];
        Tensor<1, dim> normal = level_set.gradient(point);
        for (unsigned int d = 0; d < dim; ++d)
          normal[d] /= size[d];
        return normal / std::max(normal.norm(), 1e-300);
      }

      Point<dim>
      root(const unsigned int inside, const unsigned int outside)
      {
        for (const auto &[other_end, point] : roots[inside])
          if (other_end == outside)
            return point;

        const Tensor<1, dim> edge  = nodes[outside] - nodes[inside];
        const double         share = find_root(
          [&](const double s) {
            return level_set.value(nodes[inside] + s * edge);
          },
          0.,
          1.,
          values[inside],
          values[outside]);
        return roots[inside]
          .emplace_back(outside, nodes[inside] + share * edge)
          .second;
      }

      const Bernstein<dim>   &level_set;
      const Tensor<1, dim>    size;
      const bool              with_walls;
      std::vector<Point<dim>> nodes;
      std::vector<double>     values;

      /// For each node inside, the roots found so far by their edge's other
      /// end.
      std::vector<
        boost::container::small_vector<std::pair<unsigned int, Point<dim>>, 4>>
        roots;
    };
  } // namespace

  template <int dim>
  std::vector<Flat<dim>>
  clip(const Bernstein<dim> &level_set,
       const Tensor<1, dim> &size,
       unsigned int          subdivisions,
       const double          volume,
       const bool            as_walls)
  {
    const unsigned int most_subdivisions = dim == 3 ? 8 : 64;
    const double       tolerance =
      (dim == 3 ? 0.2 : 0.05) * volume + 1e-3 * product(size);
    for (;; subdivisions *= 2)
      {
        Clipper<dim> clipper(level_set, size, subdivisions, as_walls);
        double       error = volume;
        for (const Flat<dim> &flat : clipper.flats)
          error -= flat.measure();
        if (2 * subdivisions > most_subdivisions ||
            std::abs(error) <= tolerance)
          return std::move(as_walls ? clipper.walls : clipper.flats);
      }
  }

  CUTWIND_INSTANTIATE_FUNCTION(clip);
} // namespace cutwind
