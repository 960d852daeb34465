
#include <cutwind/output/quantities.h>

namespace cutwind
{
  namespace
  {
    using Elements = std::vector<ElementId>;

    template <typename Work>
    std::vector<double>
    for_each_element(const Elements &elements, const Work &work)
    {
      std::vector<double> all;
      for (const ElementId element : elements)
        {
          const std::vector<double> values = work(element);
          all.insert(all.end(), values.begin(), values.end());
        }
      return all;
    }

  } // namespace

  template <int dim>
  Quantity<dim>
  PointData<dim>::by_element(std::string                      name,
                             std::function<double(ElementId)> value)
  {
    return {std::move(name),
            [value = std::move(value)](const Elements                &elements,
                                       const std::vector<Point<dim>> &points) {
              std::vector<double> all;
              for (const ElementId element : elements)
                all.insert(all.end(), points.size(), value(element));
              return all;
            },
            1,
            true};
  }

  template <int dim>
  Quantity<dim>
  PointData<dim>::volume_fraction(const Geometry<dim> &geometry)
  {
    return by_element("volume_fraction", [&geometry](const ElementId element) {
      return geometry.volume_fraction(element);
    });
  }

  template <int dim>
  typename PointData<dim>::Quantities
  PointData<dim>::of_flow(const Geometry<dim>      &geometry,
                          const VelocityField<dim> &velocity)
  {
    using Points      = std::vector<Point<dim>>;
    Quantities result = {volume_fraction(geometry)};
    result.push_back(
      {"velocity",
       [&velocity](const Elements &elements, const Points &points) {
         std::vector<double> components;
         for (const Tensor<1, dim> &value : velocity.values(elements, points))
           for (const double component : to_coordinates(Point<dim>(value)))
             components.push_back(component);
         return components;
       },
       3});
    if (velocity.is_computed())
      result.insert(
        result.begin(),
        {"pressure",
         [&velocity](const Elements &elements, const Points &points) {
           return for_each_element(elements, [&](const ElementId element) {
             return velocity.pressures(element, points);
           });
         }});
    return result;
  }

  template <int dim>
  typename PointData<dim>::Quantities
  PointData<dim>::of_solution(const Field<dim>       &field,
                              const Expression       &exact,
                              std::function<double()> time)
  {
    using Points        = std::vector<Point<dim>>;
    const auto solution = [&field](const Elements &elements,
                                   const Points   &points) {
      const Matrix shape_values = field.space.basis(elements[0]).values(points);
      return for_each_element(elements, [&](const ElementId element) {
        return field.values(element, shape_values);
      });
    };
    const auto error = [&field, &exact, solution, time = std::move(time)](
                         const Elements &elements, const Points &points) {
      std::vector<double>       values   = solution(elements, points);
      const std::vector<double> expected = field.space.geometry.evaluate_nearby(
        exact, field.space.geometry.grid.to_global(elements, points), time());
      for (std::size_t q = 0; q < values.size(); ++q)
        values[q] -= expected[q];
      return values;
    };

    Quantities result = {{"solution", solution}};
    if (!exact.empty())
      result.push_back({"error", error, 1, true});
    return result;
  }

  CUTWIND_INSTANTIATE(struct PointData);
} // namespace cutwind
