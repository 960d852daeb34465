#include <cutwind/base/collective.h>
#include <cutwind/base/text.h>
#include <cutwind/base/threads.h>

#include <cutwind/flow/models/computed_field.h>

#include <deal.II/base/mpi.h>

#include <numeric>

namespace cutwind
{
  template <int dim>
  ComputedField<dim>::ComputedField(const FlowParameters &parameters,
                                    const Passage<dim>   &passage,
                                    const WallCache      &walls,
                                    const bool            fix_the_unknown,
                                    const Expression     &kappa)
    : parameters(parameters)
    , space(passage.geometry, parameters.degree)
    , laplacian(
        space,
        [&geometry = passage.geometry, fix_the_unknown](const Face<dim> &face) {
          return fix_the_unknown || !geometry.is_wall(face);
        },
        kappa,
        &walls)
  {
    const Grid<dim> &grid = space.geometry.grid;
    if (const auto d = passage.period)
      drive[*d] = 1. / (grid.upper_corner[*d] - grid.lower_corner[*d]);
  }

  template <int dim>
  void
  ComputedField<dim>::compute(const Passage<dim> &passage,
                              const State        *stored,
                              FlowReport         &flow,
                              SetupReport        &report)
  {
    const Geometry<dim> &geometry = space.geometry;
    if (stored != nullptr)
      {
        iterations = stored->step;
        solution.emplace(geometry);
        solution->restore(*stored);
      }
    else
      {
        // A small residual says little where a throat lets through less than
        // that. The rates through any two cross-sections differ by at most the
        // leak.
        double leak = 0.;
        iterations =
          solve(passage,
                [&](ElementTable<dim>          iterate,
                    const std::vector<double> &net_fluxes) {
                  solution.emplace(std::move(iterate));
                  leak = 0.;
                  for (const double flux : net_fluxes)
                    leak += std::abs(flux);
                  leak =
                    dealii::Utilities::MPI::sum(leak, geometry.communicator()) /
                    std::abs(this->rate(passage));
                  return leak < std::min(1e-3, 1e4 * parameters.tolerance);
                });
        if (!(leak < 0.01))
          report.warnings.push_back(concatenate(
            "Flow/Model: the rate is so small that round-off disturbs it, and "
            "the fluxes are in doubt by ",
            leak,
            " times the rate. A throat or a barrier all but closes the path."));
      }
    flow.iterations = iterations;


    const double rate = unit_rate = this->rate(passage);

    velocity_scale = parameters.rate ?
                       *parameters.rate / rate :
                       parameters.pressure_drop / parameters.viscosity;
    pressure_scale = parameters.rate ? velocity_scale * parameters.viscosity :
                                       parameters.pressure_drop;
    flow.pressure_drop = pressure_scale;
    if (const auto d = passage.axis)
      {
        const Tensor<1, dim> box =
          geometry.grid.upper_corner - geometry.grid.lower_corner;
        flow.permeability =
          rate * box[*d] * box[*d] / (report.sample_share * product(box));
      }
  }

  template <int dim>
  double
  ComputedField<dim>::rate(const Passage<dim> &passage) const
  {
    const Geometry<dim> &geometry = space.geometry;
    fetch(1);

    double rate = 0.;
    collectively(geometry.communicator(), [&]() {
      for (const ElementId element : passage.elements)
        for (const Face<dim> &face : geometry.faces(element))
          if (passage.is_exit(face))
            {
              const FaceRule<dim> rule =
                geometry.rule(element, face, space.degree + 1);
              const std::vector<double> values =
                normal_values(element, face, rule);
              rate += std::inner_product(values.begin(),
                                         values.end(),
                                         rule.weights.begin(),
                                         0.);
            }
    });
    return dealii::Utilities::MPI::sum(rate, geometry.communicator());
  }

  template <int dim>
  std::vector<typename ComputedField<dim>::Misfit>
  ComputedField<dim>::misfits(const Passage<dim> &passage) const
  {
    const Geometry<dim> &geometry = space.geometry;
    std::vector<Misfit>  result(passage.elements.size());
    const auto           measure = [&](const ElementId element) {
      const Local here   = local(element).value();
      Misfit      misfit = own_misfit(here);
      for (const Face<dim> &face : geometry.faces(element))
        if (!laplacian.is_among_walls(face))
          misfit.scheme +=
            (face.is_interior() ? 0.5 : 1.) *
            face_misfit(here,
                        face.is_interior() ? local(face.neighbor) :
                                                       std::nullopt,
                        face,
                        laplacian.rule(element, face));
      return Misfit{std::abs(misfit.scheme / unit_rate),
                    std::abs(misfit.shape / unit_rate)};
    };

    collectively(geometry.communicator(), [&]() {
      for_each_range(result.size(),
                     32,
                     [&](const std::size_t begin, const std::size_t end) {
                       for (std::size_t e = begin; e < end; ++e)
                         result[e] = measure(passage.elements[e]);
                     });
    });
    return result;
  }

  template <int dim>
  State
  ComputedField<dim>::state() const
  {
    State result;
    result.step = iterations;
    solution->store(result);
    return result;
  }

  template <int dim>
  std::optional<typename ComputedField<dim>::Local>
  ComputedField<dim>::local(const ElementId element) const
  {
    const std::vector<double> *record = solution->find(element);
    if (record == nullptr)
      return std::nullopt;
    return Local{element,
                 static_cast<ElementId>((*record)[0]),
                 (*record)[1],
                 Matrix(space.n_modes,
                        (record->size() - 2) / space.n_modes,
                        &(*record)[2])};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  ComputedField<dim>::values(const std::vector<ElementId>  &elements,
                             const std::vector<Point<dim>> &points) const
  {
    std::vector<Tensor<1, dim>> result(elements.size() * points.size());
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (const std::optional<Local> here = local(elements[e]))
        {
          const std::vector<Tensor<1, dim>> unit = unit_velocity(*here, points);
          for (std::size_t q = 0; q < points.size(); ++q)
            result[e * points.size() + q] = velocity_scale * unit[q];
        }
    return result;
  }

  template <int dim>
  std::vector<double>
  ComputedField<dim>::normal_values(const ElementId      element,
                                    const Face<dim>     &face,
                                    const FaceRule<dim> &rule) const
  {
    const std::optional<Local> here = local(element);
    if (!here || space.geometry.is_wall(face))
      return std::vector<double>(rule.size());

    const std::optional<Local> across =
      face.is_interior() ? local(face.neighbor) : std::nullopt;
    Assert(across.has_value() == face.is_interior(),
           dealii::ExcMessage("The neighbour has not been fetched."));
    std::vector<double> result = unit_flux(*here, across, face, rule);
    for (double &value : result)
      value *= velocity_scale;
    return result;
  }

  template <int dim>
  std::vector<double>
  ComputedField<dim>::pressures(const ElementId                element,
                                const std::vector<Point<dim>> &points) const
  {
    std::vector<double> result(points.size());
    if (const std::optional<Local> here = local(element))
      {
        const Grid<dim> &grid   = space.geometry.grid;
        const Matrix     values = evaluate(*here, points);
        for (std::size_t q = 0; q < points.size(); ++q)
          result[q] = pressure_scale *
                      (values(q, 0) - drive * (grid.origin(element) +
                                               points[q] - grid.upper_corner));
      }
    return result;
  }

  CUTWIND_INSTANTIATE(class ComputedField);
} // namespace cutwind
