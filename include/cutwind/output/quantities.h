#ifndef CUTWIND_OUTPUT_QUANTITIES_H
#define CUTWIND_OUTPUT_QUANTITIES_H

#include <cutwind/flow/velocity_field.h>

#include <cutwind/output/vtu.h>

#include <cutwind/space/field.h>

namespace cutwind
{
  /// The arrays that the VTU files hold. They refer to their arguments, which
  /// must outlive them.
  template <int dim>
  struct PointData
  {
    using Quantities = std::vector<Quantity<dim>>;

    /// A quantity that has one value on each element.
    static Quantity<dim>
    by_element(std::string name, std::function<double(ElementId)> value);

    static Quantity<dim>
    volume_fraction(const Geometry<dim> &geometry);

    /// The velocity, the pressure if it is computed, and the volume fraction.
    static Quantities
    of_flow(const Geometry<dim> &geometry, const VelocityField<dim> &velocity);

    /// The solution, and its error at the @p time unless @p exact is empty.
    static Quantities
    of_solution(const Field<dim>       &field,
                const Expression       &exact,
                std::function<double()> time);
  };
} // namespace cutwind

#endif
