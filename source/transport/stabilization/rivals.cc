#include <cutwind/base/dimensions.h>
#include <cutwind/space/patches/redistribution.h>
#include <cutwind/transport/stabilization/advection_rates.h>
#include <cutwind/transport/stabilization/methods.h>

namespace cutwind
{
  namespace
  {
    /// The plain form, whose stages a Redistribution follows.
    template <int dim>
    class Redistributed : public Stabilization<dim>
    {
    public:
      using typename Stabilization<dim>::Shortfall;

      explicit Redistributed(Redistribution map, const Shortfall &worst = {})
        : map(std::move(map))
        , worst(worst)
      {}

      const Redistribution *
      redistribution() const override
      {
        return &map;
      }

      double
      eta(const ElementId element) const override
      {
        return map.rows.count(element) > 0 ? 1. : 0.;
      }

      Shortfall
      shortfall() const override
      {
        return worst;
      }

    private:
      const Redistribution map;
      const Shortfall      worst;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_merging(const StabilizationInput<dim> &input)
  {
    const auto levels =
      Levels<dim>::build(input.form.space,
                         AdvectionRates<dim>(input.form),
                         input.parameters.omega.value_or(1.) *
                           input.courant_limit / input.time_step,
                         true);
    const auto [factor, element] = levels->shortfall();
    return std::make_unique<Redistributed<dim>>(
      Redistribution::merging(input.form.space, *levels),
      typename Stabilization<dim>::Shortfall{factor, element});
  }

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_state_redistribution(const StabilizationInput<dim> &input)
  {
    return std::make_unique<Redistributed<dim>>(
      Redistribution::overlapping(input.form.space));
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_merging);
  CUTWIND_INSTANTIATE_FUNCTION(make_state_redistribution);
} // namespace cutwind
