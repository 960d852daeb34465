#ifndef CUTWIND_FLOW_WEAK_DIVERGENCE_H
#define CUTWIND_FLOW_WEAK_DIVERGENCE_H

#include <cutwind/space/space.h>

#include <numeric>

namespace cutwind
{
  /// (int_dE (beta.n) w - int_E beta.grad w) / |E| on a whole element, for each
  /// of its basis functions w. It is the rate at which the scheme changes a
  /// constant.
  template <int dim>
  struct WeakDivergence
  {
    explicit WeakDivergence(const Space<dim> &space);

    /// For function @p m, from the arrays of BulkVelocity::project.
    double
    coefficient(const unsigned int m,
                const double      *modes,
                const double      *faces) const
    {
      return std::inner_product(faces,
                                faces + from_faces.n(),
                                &from_faces(m, 0),
                                0.) +
             std::inner_product(modes,
                                modes + from_modes.n(),
                                &from_modes(m, 0),
                                0.);
    }

    /// The two terms, with a row for each w and a column for each entry of
    /// those arrays.
    Matrix from_faces;
    Matrix from_modes;
  };
} // namespace cutwind

#endif
