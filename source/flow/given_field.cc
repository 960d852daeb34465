#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/flow/given_field.h>

namespace cutwind
{
  template <int dim>
  GivenField<dim>::GivenField(const Geometry<dim>    &geometry,
                              std::vector<Expression> components)
    : geometry(geometry)
    , components(std::move(components))
  {
    AssertDimension(this->components.size(), dim);
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  GivenField<dim>::values(const std::vector<ElementId>  &elements,
                          const std::vector<Point<dim>> &points) const
  {
    const std::vector<Point<dim>> global =
      geometry.grid.to_global(elements, points);
    std::vector<Tensor<1, dim>> result(global.size());
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<double> component =
          geometry.evaluate_nearby(components[d], global);
        for (std::size_t q = 0; q < global.size(); ++q)
          result[q][d] = component[q];
      }
    return result;
  }

  template <int dim>
  double
  GivenField<dim>::position_of_side(const CellId       cell,
                                    const unsigned int side) const
  {
    const Grid<dim>            &grid = geometry.grid;
    const std::optional<CellId> upper_cell =
      side % 2 == 0 ? cell : grid.neighbor(cell, side);
    return upper_cell ? grid.origin(*upper_cell)[side / 2] :
                        grid.upper_corner[side / 2];
  }

  template <int dim>
  std::vector<double>
  GivenField<dim>::normal_values(const ElementId      element,
                                 const Face<dim>     &face,
                                 const FaceRule<dim> &rule) const
  {
    if (!face.is_on_side())
      {
        // A flow along the boundary leaves round-off, which must not count as
        // inflow.
        const std::vector<Tensor<1, dim>> beta = values({element}, rule.points);
        std::vector<double>               result(rule.size());
        for (std::size_t q = 0; q < rule.size(); ++q)
          if (const double normal = beta[q] * rule.normals[q];
              std::abs(normal) > 1e-12 * beta[q].norm())
            result[q] = normal;
        return result;
      }

    std::vector<Point<dim>> points =
      geometry.grid.to_global(element, rule.points);
    const double position = position_of_side(element, face.side);
    for (Point<dim> &point : points)
      point[face.side / 2] = position;
    std::vector<double> result =
      geometry.evaluate_nearby(components[face.side / 2], points);

    if (face.side % 2 == 0)
      for (double &value : result)
        value = -value;
    return result;
  }



  template <int dim>
  std::optional<unsigned int>
  GivenField<dim>::degree() const
  {
    unsigned int largest = 0;
    for (const Expression &component : components)
      if (const auto own = component.polynomial_degree())
        largest = std::max(largest, *own);
      else
        return std::nullopt;
    return largest;
  }

  template <int dim>
  void
  GivenField<dim>::check_periodicity(const double speed) const
  {
    const Grid<dim> &grid       = geometry.grid;
    const auto       check_face = [&](const ElementId  element,
                                const Face<dim> &face) {
      const unsigned int      d = face.side / 2;
      std::vector<Point<dim>> points =
        grid.to_global(element, geometry.rule(element, face, 2).points);
      const std::vector<double> lower = evaluate(components[d], points);
      for (Point<dim> &point : points)
        point[d] = grid.upper_corner[d];
      const std::vector<double> upper = evaluate(components[d], points);
      for (std::size_t q = 0; q < points.size(); ++q)
        if (std::abs(lower[q] - upper[q]) > 1e-11 * speed)
          throw InputError(
            concatenate(components[d].name(),
                        ": the flow is not periodic in ",
                        "xyz"[d],
                        ", but Mesh/Periodic says so. At ",
                        to_string(points[q]),
                        " it is ",
                        upper[q],
                        ", and that differs from the other end by ",
                        upper[q] - lower[q],
                        "."));
    };

    for (unsigned int d = 0; d < dim; ++d)
      if (grid.periodic[d])
        for (const ElementId element : geometry.owned_elements())
          if (grid.index(element)[d] == 0)
            for (const Face<dim> &face : geometry.faces(element))
              if (face.side == 2 * d)
                check_face(element, face);
  }

  template <int dim>
  Largest
  GivenField<dim>::sample_divergence(const double        speed,
                                     const std::uint64_t n_cells) const
  {
    const Tensor<1, dim> &h      = geometry.grid.h;
    const std::uint64_t   stride = 1 + n_cells / 4096;
    Largest               largest;
    for (const ElementId element : geometry.owned_elements())
      {
        if (!is_in_sample(element, stride) ||
            geometry.location(element) != Location::inside)
          continue;

        std::vector<Point<dim>> points(2 * std::size_t{dim},
                                       Point<dim>(0.5 *
                                                  geometry.grid.size(element)));
        for (unsigned int side = 0; side < 2 * dim; ++side)
          points[side] += 1e-4 * h[side / 2] * face_normal<dim>(side);
        const std::vector<Tensor<1, dim>> beta = values({element}, points);

        double divergence = 0.;
        double noise      = 0.;
        for (std::size_t d = 0; d < dim; ++d)
          {
            const Tensor<1, dim> derivative =
              (beta[2 * d + 1] - beta[2 * d]) / (2e-4 * h[d]);
            divergence += derivative[d];
            noise += 1e-5 * derivative.norm() + 1e-9 * speed / h[d];
          }
        if (std::abs(divergence) > noise)
          largest.include({std::abs(divergence), element});
      }
    return largest;
  }

  template <int dim>
  void
  GivenField<dim>::check(const double speed, SetupReport &report) const
  {
    Largest divergence;
    collectively(geometry.communicator(), [&]() {
      check_periodicity(speed);
      divergence = sample_divergence(speed, report.active_cells);
    });
    divergence = divergence.over_ranks(geometry.communicator());
    if (divergence.value > 0.)
      report.warnings.push_back(
        concatenate("The velocity has a divergence of size ",
                    divergence.value,
                    " at ",
                    to_string(geometry.grid.center(divergence.element)),
                    ". The method needs a divergence-free field; with this one "
                    "it approximates u_t + div(beta u) = 0."));
  }

  CUTWIND_INSTANTIATE(class GivenField);
} // namespace cutwind
