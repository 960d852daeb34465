#include <cutwind/base/collective.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/output/probes.h>

namespace cutwind
{
  namespace
  {
    constexpr double probe_reach = 0.1;

    /// Moves a point, measured from the cell's origin, onto an element near it.
    /// Returns how far, in cells.
    template <int dim>
    double
    move_onto(const Geometry<dim> &geometry,
              const ElementId      element,
              Point<dim>          &point)
    {
      const Point<dim>     given = point;
      const Tensor<1, dim> size  = geometry.size_of(element);
      const Tensor<1, dim> corner =
        geometry.corner_of(element) - geometry.grid.origin(element);
      const auto moved = [&]() {
        double squares = 0.;
        for (unsigned int d = 0; d < dim; ++d)
          squares += std::pow((point[d] - given[d]) / geometry.grid.h[d], 2);
        return std::sqrt(squares);
      };
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = std::clamp(point[d], corner[d], corner[d] + size[d]);
      if (moved() > probe_reach)
        return moved();

      // The nearest point of the wall's rule tells on which side it lies.
      double         nearest = HUGE_VAL;
      Point<dim>     on_wall;
      Tensor<1, dim> normal;
      for (const Face<dim> &face : geometry.faces(element))
        if (!face.is_on_side() && !face.is_interior())
          {
            const FaceRule<dim> rule = geometry.rule(element, face, 1);
            for (std::size_t q = 0; q < rule.size(); ++q)
              if (const double distance = point.distance(rule.points[q]);
                  distance < nearest)
                std::tie(nearest, on_wall, normal) =
                  std::tuple(distance, rule.points[q], rule.normals[q]);
          }
      if (const double depth = (point - on_wall) * normal; depth > 0.)
        point = geometry.volume_fraction(element) < 1e-2 &&
                    geometry.place(element).level == 0 ?
                  on_wall :
                  point - depth * normal;
      return moved();
    }
  } // namespace

  template <int dim>
  Probes<dim>::Probes(const Geometry<dim>      &geometry,
                      const Parameters::Output &output)
    : communicator(geometry.communicator())
  {
    const Grid<dim> &grid = geometry.grid;
    for (const Coordinates &coordinates : output.probes)
      {
        const Point<dim> probe = to_point<dim>(coordinates);
        Largest best{-probe_reach, std::numeric_limits<ElementId>::max()};
        std::optional<Place> place;
        collectively(communicator, [&]() {
          for (const ElementId element : geometry.owned_elements())
            if (Point<dim> point(probe - grid.origin(element));
                point.norm() < 1.2 * grid.h.norm())
              {
                // Of two that hold the point, the larger has the better
                // polynomial.
                const double score = 1e-3 * geometry.volume_fraction(element) -
                                     move_onto(geometry, element, point);
                if (best.include({score, element}); best.element == element)
                  place = {element, point};
              }
        });

        const ElementId chosen = best.over_ranks(communicator).element;
        if (chosen == std::numeric_limits<ElementId>::max())
          throw InputError(concatenate(output.probes_origin,
                                       ": point ",
                                       places.size() + 1,
                                       ", ",
                                       to_string(probe),
                                       ", lies outside the fluid. Study/Kind = "
                                       "geometry shows the shape."));
        places.push_back(chosen == best.element ? place : std::nullopt);
      }
  }

  template <int dim>
  void
  Probes<dim>::watch(const std::vector<Quantity<dim>> &quantities)
  {
    for (const Quantity<dim> &quantity : quantities)
      if (!quantity.is_diagnostic)
        fields.push_back(quantity);
  }

  template <int dim>
  std::vector<std::string>
  Probes<dim>::names() const
  {
    std::vector<std::string> result;
    for (std::size_t p = 1; p <= places.size(); ++p)
      for (const Quantity<dim> &field : fields)
        if (field.n_components == 1)
          result.push_back(concatenate(field.name, '_', p));
        else
          for (unsigned int d = 0; d < dim; ++d)
            result.push_back(concatenate(field.name, '_', "xyz"[d], '_', p));
    return result;
  }

  template <int dim>
  std::vector<double>
  Probes<dim>::values() const
  {
    std::vector<double> result;
    if (places.empty())
      return result;

    collectively(communicator, [&]() {
      for (const std::optional<Place> &place : places)
        for (const Quantity<dim> &field : fields)
          {
            const std::vector<double> found =
              place ? field.values({place->element}, {place->point}) :
                      std::vector<double>(3);
            result.insert(result.end(),
                          found.begin(),
                          found.begin() + (field.n_components == 1 ? 1 : dim));
          }
    });
    dealii::Utilities::MPI::sum(result, communicator, result);
    return result;
  }

  CUTWIND_INSTANTIATE(class Probes);
} // namespace cutwind
