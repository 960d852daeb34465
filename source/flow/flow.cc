#include <cutwind/flow/checks.h>
#include <cutwind/flow/flow.h>
#include <cutwind/flow/given_field.h>

#include <cutwind/geometry/checks.h>

namespace cutwind
{
  template <int dim>
  std::unique_ptr<const Velocity<dim>>
  make_velocity(const Parameters &parameters,
                const Space<dim> &space,
                const Band       &band,
                SetupReport      &report)
  {
    check_named_parts(space.geometry);
    auto velocity = std::make_unique<const Velocity<dim>>(
      space,
      std::make_unique<const GivenField<dim>>(space.geometry,
                                              parameters.problem.velocity));
    check_velocity(*velocity, band, velocity->speeds, report);
    return velocity;
  }

  template std::unique_ptr<const Velocity<1>>
  make_velocity(const Parameters &,
                const Space<1> &,
                const Band &,
                SetupReport &);
  template std::unique_ptr<const Velocity<2>>
  make_velocity(const Parameters &,
                const Space<2> &,
                const Band &,
                SetupReport &);
  template std::unique_ptr<const Velocity<3>>
  make_velocity(const Parameters &,
                const Space<3> &,
                const Band &,
                SetupReport &);
} // namespace cutwind
