#include <cutwind/base/collective.h>

#include <cutwind/flow/flow.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/assembled_operator.h>

#include <cutwind/study/discretization.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    const Geometry<dim> &
    checked(const Geometry<dim> &geometry, SetupReport &report)
    {
      check_geometry(geometry, report);
      return geometry;
    }


  } // namespace

  template <int dim>
  Discretization<dim>::Discretization(const Parameters &parameters,
                                      MPI_Comm          communicator,
                                      Terms             user_terms)
    : parameters(parameters)
    , terms(std::move(user_terms))
    , geometry(parameters, communicator)
    , band(checked(geometry, report))
    , space(geometry, parameters.discretization.degree)
    , velocity(make_velocity(parameters, space, band, report))
    , form(*velocity)
    , step(choose_step(parameters, form, band, terms, report))
  {
    report.dofs = dealii::Utilities::MPI::sum<std::uint64_t>(
      geometry.owned_elements().size() * space.n_modes, communicator);
    const Blocks blocks = weak_form().assemble();
    form.release_memory();
    build_operator(blocks);
    velocity->release_memory();
  }

  template <int dim>
  void
  Discretization<dim>::build_operator(const Blocks &blocks)
  {
    layout = std::make_unique<const Layout>(geometry,
                                            band,
                                            space.degree,
                                            blocks.columns());
    outlets =
      std::make_unique<const Outlets>(geometry.boundary, *layout, blocks);
    for (const Load &load : blocks.loads)
      for (std::size_t first = 0; first < load.points.size(); first += dim)
        std::copy_n(&load.points[first], dim, &inflow_points.emplace_back()[0]);

    collectively(geometry.communicator(), [&]() {
      // This throws if the data is not finite, which the stages would not.
      evaluate(parameters.problem.inflow, inflow_points);
      fast_operator =
        std::make_unique<const FastOperator>(*layout,
                                             blocks,
                                             velocity->bulk(),
                                             parameters.problem.inflow,
                                             step.length);
    });
  }

  template <int dim>
  std::unique_ptr<AssembledOperator>
  Discretization<dim>::assemble_matrix() const
  {
    DoFNumbering numbering(space, *layout);
    return std::make_unique<AssembledOperator>(*layout,
                                               std::move(numbering),
                                               weak_form().assemble(
                                                 geometry.owned_elements()),
                                               parameters.problem.inflow,
                                               step.length);
  }

  template class Discretization<1>;
  template class Discretization<2>;
  template class Discretization<3>;
} // namespace cutwind
