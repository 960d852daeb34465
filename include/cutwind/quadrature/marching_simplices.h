#ifndef CUTWIND_QUADRATURE_MARCHING_SIMPLICES_H
#define CUTWIND_QUADRATURE_MARCHING_SIMPLICES_H

#include <cutwind/quadrature/flat.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <numeric>
#include <optional>

/// Cutting a box along a level set that is linear on each
/// of its simplices.
namespace cutwind
{
  /// Each order of a box's @p n_axes axes is a path along its edges that spans
  /// one simplex. Calls @p visit with that order, and with the corners on the
  /// path. Bit j of a corner is a step along axis j.
  template <int dim, typename Visit>
  void
  for_each_simplex(const unsigned int n_axes, const Visit &visit)
  {
    std::array<unsigned int, dim> order;
    std::iota(order.begin(), order.end(), 0U);
    const auto end = order.begin() + std::min<unsigned int>(n_axes, dim);
    do
      {
        std::array<unsigned int, dim + 1> corners = {};
        for (unsigned int step = 0; step < dim; ++step)
          corners[step + 1] = corners[step] | 1U << order[step];
        visit(order, corners);
    } while (std::next_permutation(order.begin(), end));
  }

  /// The inside part of a simplex is a product of two simplices: `vertex(i, 0)`
  /// is the i-th node inside, and `vertex(i, j)` is the root between it and the
  /// j-th node outside. Each staircase through that table spans one piece. Adds
  /// those that are not empty, or with a @p wall_normal the pieces of the wall,
  /// which leave out column 0.
  template <int dim, typename Vertex>
  void
  add_staircases(const unsigned int                   n_inside,
                 const unsigned int                   n_outside,
                 const Vertex                        &vertex,
                 const std::optional<Tensor<1, dim>> &wall_normal,
                 std::vector<Flat<dim>>              &flats)
  {
    const unsigned int first_column = wall_normal ? 1 : 0;
    const unsigned int n_edges      = n_inside - 1 + n_outside - first_column;
    for (unsigned int outward = 0; outward < 1U << n_edges; ++outward)
      if (std::bitset<dim>(outward).count() == n_outside - first_column)
        {
          Flat<dim>                   flat{{{vertex(0, first_column)}},
                         n_edges,
                         true,
                         wall_normal.value_or(Tensor<1, dim>())};
          std::array<unsigned int, 2> place    = {{0, first_column}};
          bool                        is_empty = false;
          for (unsigned int step = 0; step < n_edges; ++step)
            {
              ++place[outward >> step & 1U];
              flat.vertices[step + 1] = vertex(place[0], place[1]);
              is_empty |= flat.vertices[step + 1] == flat.vertices[step];
            }
          if (!is_empty && flat.measure() > 0.)
            flats.push_back(flat);
        }
  }
} // namespace cutwind

#endif
