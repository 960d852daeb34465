#ifndef CUTWIND_QUADRATURE_COMPRESSION_H
#define CUTWIND_QUADRATURE_COMPRESSION_H

#include <cutwind/quadrature/rule.h>

#include <optional>

namespace cutwind
{
  /// A rule on some of the points of @p rule, with positive weights, that gives
  /// the same integrals of all polynomials of total degree @p degree. It has
  /// about as many points as that space has dimensions, as Caratheodory's
  /// theorem promises. If the points lie in a plane, @p normal_axis says so.
  template <int dim>
  Rule<dim>
  compressed(Rule<dim>                   rule,
             unsigned int                degree,
             std::optional<unsigned int> normal_axis = {});
} // namespace cutwind

#endif
