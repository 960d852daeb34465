#ifndef CUTWIND_GEOMETRY_MARCHING_SIMPLICES_H
#define CUTWIND_GEOMETRY_MARCHING_SIMPLICES_H

#include <algorithm>
#include <array>
#include <bitset>
#include <numeric>

/// The combinatorics of cutting a box along a level set that is linear on each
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

  /// The inside part of a simplex is a product of two simplices: vertex (i, 0)
  /// is the i-th node inside, and (i, j) is the root between it and the j-th
  /// node outside. Each staircase through that table spans one piece, and with
  /// @p first_column 1 a piece of the wall. Calls @p visit with its vertices
  /// (i, j) and the number of its edges.
  template <int dim, typename Visit>
  void
  for_each_staircase(const unsigned int n_inside,
                     const unsigned int n_outside,
                     const unsigned int first_column,
                     const Visit       &visit)
  {
    const unsigned int n_edges = n_inside - 1 + n_outside - first_column;
    for (unsigned int outward = 0; outward < 1U << n_edges; ++outward)
      if (std::bitset<dim>(outward).count() == n_outside - first_column)
        {
          std::array<std::array<unsigned int, 2>, dim + 1> vertices = {
            {{{0, first_column}}}};
          for (unsigned int step = 0; step < dim; ++step)
            {
              vertices[step + 1] = vertices[step];
              ++vertices[step + 1][outward >> step & 1U];
            }
          visit(vertices, n_edges);
        }
  }
} // namespace cutwind

#endif
