#include <cutwind/operator/outlets.h>

#include <deal.II/base/mpi.h>

#include <numeric>

namespace cutwind
{
  Outlets::Outlets(const Boundary &boundary,
                   const Layout   &layout,
                   const Blocks   &blocks)
    : layout(layout)
  {
    for (unsigned int part = 0; part < boundary.parts.size(); ++part)
      if (boundary.parts[part].role == Boundary::Role::outlet)
        {
          if (boundary.parts[part - 1].role != Boundary::Role::outlet ||
              boundary.parts[part - 1].name != boundary.parts[part].name)
            {
              outlets.emplace_back();
              rates.push_back(0.);
            }
          outlets.back().budget_entries.push_back(Budget::outflow_entry(part));
          for (const auto &[element, block] :
               blocks.budget[Budget::outflow_entry(part)].elements)
            {
              rates.back() += block[0];
              for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
                outlets.back().terms.emplace_back(
                  layout.position(layout.slot(element), mode), block[mode]);
            }
        }
    dealii::Utilities::MPI::sum(rates, layout.communicator, rates);
  }

  void
  Outlets::measure(Vector      &solution,
                   const double time,
                   Statistics  &statistics) const
  {
    if (outlets.empty())
      return;

    layout.update_ghosts(solution);
    std::vector<double> fluxes(outlets.size());
    double              mass = 0.;
    for (std::size_t o = 0; o < outlets.size(); ++o)
      {
        for (const auto &[position, weight] : outlets[o].terms)
          fluxes[o] += weight * solution[position];
        for (const unsigned int entry : outlets[o].budget_entries)
          mass += statistics.budget.entries[entry];
      }
    dealii::Utilities::MPI::sum(fluxes, layout.communicator, fluxes);

    // An outlet that the flow does not reach has the value 0.
    const auto ratio = [](const double flux, const double rate) {
      return rate > 0. ? flux / rate : 0.;
    };
    const double rate        = std::accumulate(rates.begin(), rates.end(), 0.);
    statistics.outlet_values = {
      ratio(std::accumulate(fluxes.begin(), fluxes.end(), 0.), rate)};
    std::transform(fluxes.begin(),
                   fluxes.end(),
                   rates.begin(),
                   std::back_inserter(statistics.outlet_values),
                   ratio);
    statistics.mean_time = time - ratio(mass, rate);
  }
} // namespace cutwind
