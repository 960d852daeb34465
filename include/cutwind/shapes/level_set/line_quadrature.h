#ifndef CUTWIND_SHAPES_LEVEL_SET_LINE_QUADRATURE_H
#define CUTWIND_SHAPES_LEVEL_SET_LINE_QUADRATURE_H

#include <cutwind/quadrature/rule.h>

#include <cutwind/shapes/level_set/bernstein.h>

#include <boost/container/static_vector.hpp>

#include <array>
#include <vector>

namespace cutwind
{
  /// Nested Gauss rules on the unit cell, split at all roots of the level set.
  ///
  /// deal.II's generator needs a level set that is monotone along some axis,
  /// and divides the cell until it is. In 3D a thin sheet then takes thousands
  /// of parts, or is lost. These rules are exact for any number of flat sheets,
  /// and poor where a boundary turns back within the cell, so the caller checks
  /// them.
  template <int dim>
  class LineQuadrature
  {
  public:
    /// @p axes go from the outermost integral to the innermost.
    LineQuadrature(const Bernstein<dim>                &level_set,
                   const std::array<unsigned int, dim> &axes,
                   unsigned int                         n_points);

    Rule<dim>
    interior() const;

    Rule<dim>
    face(unsigned int face) const;

    /// int f = sum_d int f n_d^2, where term d runs over the lines along axis
    /// d.
    Rule<dim>
    surface() const;

  private:
    using Axes = boost::container::static_vector<unsigned int, dim>;

    Axes
    axes_without(unsigned int axis) const;

    /// Extends @p rule along each of @p outer in turn. It breaks the intervals
    /// where the boundary meets an edge of the part that @p inner spans. With
    /// no such axes left, it keeps only the intervals inside the domain.
    Rule<dim>
    extrude(Rule<dim> rule, const Axes &outer, const Axes &inner) const;

    const Bernstein<dim> &level_set;
    const Axes            axes;
    const Rule<1>        &gauss;
  };
} // namespace cutwind

#endif
