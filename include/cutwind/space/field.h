#ifndef CUTWIND_SPACE_FIELD_H
#define CUTWIND_SPACE_FIELD_H

#include <cutwind/base/results.h>

#include <cutwind/space/layout.h>
#include <cutwind/space/rough/data_rules.h>
#include <cutwind/space/space.h>

#include <vector>

namespace cutwind
{
  /// One component of a function, with its coefficients in the order of a
  /// layout.
  template <int dim>
  struct Field
  {
    const Space<dim> &space;
    const Layout     &layout;
    const Vector     &coefficients;
    unsigned int      component = 0;

    /// Its values at the points where a cell's basis has @p shape_values.
    std::vector<double>
    values(ElementId element, const Matrix &shape_values) const;

    /// Collective.
    Errors
    errors(const Expression &exact, double time) const;

    /// Collective. Over the sample points.
    Range
    range() const;

    /// At points measured from the cell's origin. @p exact may be empty.
    std::vector<Sample>
    samples(ElementId                      element,
            const std::vector<Point<dim>> &points,
            const Expression              &exact,
            double                         time) const;

    /// At a few points of the embedded boundary in each owned cell.
    std::vector<Sample>
    boundary_samples(const Expression &exact, double time) const;

    /// At the ends and a few inner points of each cell of a 1D mesh.
    std::vector<Sample>
    profile(const Expression &exact, double time) const;
  };

  /// Collective. Sets a component of @p result to the L2 projection of the data
  /// at t = 0.
  template <int dim>
  void
  project(const Space<dim>     &space,
          const Layout         &layout,
          const DataRules<dim> &rules,
          Vector               &result,
          unsigned int          component = 0);
} // namespace cutwind

#endif
