#ifndef CUTWIND_SHAPES_LEVEL_SET_MULTILINEAR_RULES_H
#define CUTWIND_SHAPES_LEVEL_SET_MULTILINEAR_RULES_H

#include <cutwind/quadrature/rule.h>

#include <cutwind/shapes/level_set/bernstein.h>

#include <array>

namespace cutwind
{
  /// Nested Gauss rules on the part of a cell where a level set of degree 1 is
  /// negative. It has one root on each line, in closed form, so making a rule
  /// again costs no more than fetching a stored one from memory.
  template <int dim>
  class MultilinearRules
  {
  public:
    /// With @p is_graded the intervals grow geometrically from a root near a
    /// side, where the boundary may bend sharply.
    MultilinearRules(const Bernstein<dim> &level_set,
                     const Tensor<1, dim> &size,
                     unsigned int          n_points,
                     bool                  is_graded);

    Rule<dim>
    interior() const;

    Rule<dim>
    face(unsigned int side) const;

    FaceRule<dim>
    surface() const;

  private:
    using Axes = std::array<std::uint8_t, dim>;

    /// The order of the axes, with one of them moved to the end.
    Axes
    with_last(unsigned int axis) const;

    /// Integrates over the first @p n axes of @p order, from the vertex @p
    /// corner on. Calls @p visit for each line along the last of them, with a
    /// point on it, its weight, and the level set at both its ends.
    template <int n, typename Visit>
    void
    for_each_line(const Axes  &order,
                  unsigned int corner,
                  const Visit &visit) const;

    /// The rule over those axes.
    template <int n>
    Rule<dim>
    rule_along(const Axes &order, unsigned int corner) const;

    /// On the unit cell.
    Tensor<1, dim>
    gradient(const Point<dim> &point) const;

    /// The level set at the vertices.
    std::array<double, 1U << dim> values;
    Tensor<1, dim>                size;

    /// From the outermost integral to the innermost, where it is steepest.
    Axes         axes;
    std::uint8_t n_points;
    bool         is_graded;

    /// Whether the innermost lines alone can integrate over the boundary.
    bool is_graph;
  };
} // namespace cutwind

#endif
