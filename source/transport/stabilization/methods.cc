#include <cutwind/transport/stabilization/methods.h>
#include <cutwind/transport/stabilization/stabilization.h>

namespace cutwind
{
  namespace
  {
    template <int dim>
    std::unique_ptr<Stabilization<dim>>
    make_none(const StabilizationInput<dim> &)
    {
      return std::make_unique<Stabilization<dim>>();
    }
  } // namespace

  template <int dim>
  const std::vector<StabilizationMethod<dim>> &
  stabilization_methods()
  {
    static const std::vector<StabilizationMethod<dim>> methods = {
      {"dod-patch", make_dod_patch<dim>, true, false},
      {"dod-trajectory",
       make_dod_trajectory<dim>,
       false,
       true,
       dod_trajectory_step<dim>},
      {"ghost-penalty", make_ghost_penalty<dim>, false, true},
      {"merging", make_merging<dim>, false, true},
      {"state-redistribution", make_state_redistribution<dim>, false, true},
      {"none", make_none<dim>, false, true}};
    return methods;
  }

  CUTWIND_INSTANTIATE_FUNCTION(stabilization_methods);
} // namespace cutwind
