#include <cutwind/base/dimensions.h>
#include <cutwind/laws/law_fields.h>
#include <cutwind/laws/point_blocks.h>

namespace cutwind
{
  template <int dim>
  std::vector<double>
  field_values(const EquationKind            &kind,
               const Equation                &equation,
               const Field<dim>              &solution,
               const std::size_t              unknown,
               const std::vector<ElementId>  &elements,
               const std::vector<Point<dim>> &points)
  {
    const std::size_t n_points = elements.size() * points.size();
    const Matrix      shape_values =
      solution.space.basis(elements[0]).values(points);
    AlignedNumbers states(count_blocks(n_points) * equation.n_values * lanes);
    for (Field<dim> part = solution; part.component < equation.n_components;
         ++part.component)
      {
        std::size_t q = 0;
        for (const ElementId element : elements)
          for (const double value : part.values(element, shape_values))
            states[in_blocks(q++, part.component, equation.n_values)] = value;
      }
    equation.to_fields(count_blocks(n_points), states.data());

    std::size_t first = 0;
    for (std::size_t u = 0; u < unknown; ++u)
      first += kind.unknowns[u].kind == Unknown::vector ? dim : 1;
    const std::size_t size =
      kind.unknowns[unknown].kind == Unknown::vector ? 3 : 1;
    std::vector<double> values(n_points * size);
    for (std::size_t q = 0; q < n_points; ++q)
      for (std::size_t d = 0; d < std::min<std::size_t>(size, dim); ++d)
        values[q * size + d] =
          states[in_blocks(q, first + d, equation.n_values)];
    return values;
  }

  CUTWIND_INSTANTIATE_FUNCTION(field_values);
} // namespace cutwind
