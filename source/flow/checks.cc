#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/flow/checks.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// The flux of the fastest flow through a cell.
    template <int dim>
    double
    full_flux(const Velocity<dim> &velocity)
    {
      const Tensor<1, dim> &h = velocity.space.geometry.grid.h;
      return velocity.speeds.magnitude * product(h) / h.norm();
    }

    /// The net flux of a whole element, by the midpoint rule on very many parts
    /// of its sides.
    template <int dim>
    double
    fine_net_flux(const Velocity<dim> &velocity, const ElementId element)
    {
      const Geometry<dim> &geometry = velocity.space.geometry;
      const Tensor<1, dim> size     = geometry.grid.size(element);
      double               net      = 0.;
      for (const Face<dim> &face : geometry.faces(element))
        {
          Index<dim> n_parts     = uniform_index<dim>(dim == 3 ? 128 : 8192);
          n_parts[face.side / 2] = 1;
          FaceRule<dim> rule;
          rule.points.resize(lattice_size<dim>(n_parts));
          for (std::size_t q = 0; q < rule.points.size(); ++q)
            for (unsigned int d = 0; d < dim; ++d)
              rule.points[q][d] =
                (unravel<dim>(q, n_parts)[d] + 0.5) * size[d] / n_parts[d];
          rule.weights.assign(rule.points.size(),
                              product(size) / size[face.side / 2] /
                                lattice_size<dim>(n_parts));
          for (const double value :
               velocity.field->normal_values(element, face, rule))
            net += value * rule.weights[0];
        }
      return net;
    }

    /// The flux of the field itself through the true wall in an element.
    template <int dim>
    double
    flux_through_wall(const Velocity<dim> &velocity, const ElementId element)
    {
      const Geometry<dim> &geometry = velocity.space.geometry;
      const Point<dim>     origin   = geometry.grid.origin(element);
      double               flux     = 0.;
      for (const Face<dim> &face : geometry.faces(element))
        if (geometry.is_wall(face))
          {
            FaceRule<dim> rule = geometry.rule(element, face, 2);
            const std::vector<Point<dim>> on_mesh = rule.points;
            rule.points = geometry.grid.to_global(element, on_mesh);
            geometry.shape.move_to_true_boundary(rule);
            for (Point<dim> &point : rule.points)
              point -= origin;
            try
              {
                const std::vector<Tensor<1, dim>> beta =
                  velocity.field->values({element}, rule.points);
                for (std::size_t q = 0; q < rule.size(); ++q)
                  flux += rule.weights[q] * (beta[q] * rule.normals[q]);
              }
            catch (const InputError &)
              {
                // The formula need not be defined on the wall itself.
              }
          }
      return flux;
    }
  } // namespace

  template <int dim>
  bool
  check_divergence(const Velocity<dim>        &velocity,
                   const std::vector<NetFlux> &unbalanced,
                   SetupReport                &report)
  {
    const std::size_t n_warnings = report.warnings.size();
    velocity.field->check(velocity.speeds.magnitude, report);
    if (report.warnings.size() > n_warnings)
      return true;

    // A jump along a streamline upsets the Gauss rule, but not a much finer
    // one. Below the threshold, a constant changes by 0.1% while the fastest
    // flow crosses a cell.
    const Geometry<dim> &geometry = velocity.space.geometry;
    const double         threshold =
      1e-3 * velocity.speeds.cells_per_time * product(geometry.grid.h);
    std::vector<NetFlux> suspects;
    std::copy_if(unbalanced.begin(),
                 unbalanced.end(),
                 std::back_inserter(suspects),
                 [&](const NetFlux &entry) {
                   return std::abs(entry.flux) > threshold &&
                          geometry.is_clear_of_boundary(entry.element);
                 });
    std::stable_sort(suspects.begin(),
                     suspects.end(),
                     [](const NetFlux &a, const NetFlux &b) {
                       return std::abs(a.flux) > std::abs(b.flux);
                     });

    Largest source;
    collectively(geometry.communicator(), [&]() {
      for (std::size_t s = 0; s < suspects.size() && source.value == 0.;
           s += 1 + s / 8)
        if (std::abs(fine_net_flux(velocity, suspects[s].element)) >
            std::max(0.5 * std::abs(suspects[s].flux),
                     (dim == 3 ? 10. : 1.) * threshold))
          source = {std::abs(suspects[s].flux) / product(geometry.grid.h),
                    suspects[s].element};
    });
    source = source.over_ranks(geometry.communicator());
    if (source.value > 0.)
      report.warnings.push_back(concatenate(
        "The velocity has a source, or a jump across the flow, near ",
        to_string(geometry.grid.center(source.element)),
        ", which acts as a divergence of size ",
        source.value,
        " and disturbs the solution. It must be free of divergence."));
    return source.value > 0.;
  }

  template <int dim>
  void
  check_walls(const Velocity<dim>        &velocity,
              const std::vector<NetFlux> &unbalanced,
              SetupReport                &report)
  {
    const Geometry<dim> &geometry = velocity.space.geometry;
    Largest              crossing;
    collectively(geometry.communicator(), [&]() {
      for (const auto &[element, flux] : unbalanced)
        if (std::abs(flux) > 0.01 * full_flux(velocity) &&
            !geometry.is_clear_of_boundary(element))
          crossing.include({std::abs(flux_through_wall(velocity, element)) /
                              full_flux(velocity),
                            element});
    });
    crossing = crossing.over_ranks(geometry.communicator());
    if (crossing.value <= 0.01)
      return;

    const std::string place = to_string(geometry.grid.center(crossing.element));
    const std::string remedy =
      report.flux_shift > 0. ?
        concatenate(
          "To keep it within the wall, the velocity was changed by up to ",
          std::lround(100. * report.flux_shift),
          "% of its largest value.") :
        "Mass will pile up or drain there.";
    if (crossing.value > 0.1)
      report.warnings.push_back(
        "The velocity is not tangential to the wall near " + place + ". " +
        remedy +
        " Use Geometry/Embedded boundary = open, or a flow that follows the "
        "wall.");
    else
      report.notes.push_back("The flow leans into the wall near " + place +
                             ". " + remedy);
  }

  CUTWIND_INSTANTIATE_FUNCTION(check_divergence);
  CUTWIND_INSTANTIATE_FUNCTION(check_walls);
} // namespace cutwind
