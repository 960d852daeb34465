#include <cutwind/base/dimensions.h>
#include <cutwind/mesh/components.h>
#include <cutwind/simulation/limiting.h>

namespace cutwind
{
  template <int dim>
  FluidBodies
  find_fluid_bodies(const Geometry<dim> &geometry, const Layout &layout)
  {
    const std::vector<ElementId> &elements = geometry.owned_elements();
    const Components              components(geometry, elements);
    const std::vector<bool>       is_leader =
      components.leaders(std::vector<double>(elements.size()));

    // One element of each body gives it its number.
    const auto n_own = static_cast<unsigned int>(
      std::count(is_leader.begin(), is_leader.end(), true));
    unsigned int next = 0;
    MPI_Scan(&n_own, &next, 1, MPI_UNSIGNED, MPI_SUM, layout.communicator);
    std::vector<double> numbers(elements.size());
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (is_leader[e])
        numbers[e] = --next;
    numbers = components.sums(numbers);

    FluidBodies bodies{dealii::Utilities::MPI::sum(n_own, layout.communicator),
                       std::vector<unsigned int>(layout.packs.size() * lanes)};
    const std::vector<Slot> slots = layout.owned_slots();
    for (std::size_t e = 0; e < elements.size(); ++e)
      bodies.of_slot[slots[e]] = static_cast<unsigned int>(numbers[e]);
    return bodies;
  }

  void
  book_spilled_mass(const double mass, const Budget &before, Statistics &now)
  {
    std::valarray<double>      &entries = now.budget.entries;
    const std::valarray<double> sizes   = std::abs(entries - before.entries);
    const auto share_from = [&](const std::size_t first, const double amount) {
      const std::slice            of_parts(first, entries.size() / 2, 2);
      const std::valarray<double> weights = sizes[of_parts];
      if (weights.sum() == 0.)
        return false;
      entries[of_parts] +=
        std::valarray<double>(weights / weights.sum() * amount);
      return true;
    };
    if (!share_from(Budget::outflow_entry(0), mass) &&
        !share_from(Budget::inflow_entry(0), -mass))
      entries[Budget::production_entry] -= mass;

    now.inflow  = now.budget.inflow();
    now.outflow = now.budget.outflow();
  }


  CUTWIND_INSTANTIATE_FUNCTION(find_fluid_bodies);
} // namespace cutwind
