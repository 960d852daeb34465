#ifndef CUTWIND_LAWS_LAW_FIELDS_H
#define CUTWIND_LAWS_LAW_FIELDS_H

#include <cutwind/input/parameters/equation.h>
#include <cutwind/laws/equation.h>
#include <cutwind/space/field.h>

namespace cutwind
{
  /// One of the user's fields of a conservation law's @p solution, at the same
  /// points in each of the @p elements. A vector has three components.
  template <int dim>
  std::vector<double>
  field_values(const EquationKind            &kind,
               const Equation                &equation,
               const Field<dim>              &solution,
               std::size_t                    unknown,
               const std::vector<ElementId>  &elements,
               const std::vector<Point<dim>> &points);
} // namespace cutwind

#endif
