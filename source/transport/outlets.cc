#include <cutwind/transport/outlets.h>

#include <deal.II/base/mpi.h>

#include <numeric>

namespace cutwind
{
  Outlets::Outlets(const Boundary &boundary,
                   const Layout   &layout,
                   const Blocks   &blocks)
    : layout(layout)
    , terms(boundary.n_outlets)
    , rates(boundary.n_outlets)
  {
    for (unsigned int part = 0; part < boundary.parts.size(); ++part)
      if (boundary.parts[part].role == Boundary::Role::outlet)
        for (const auto &[element, block] :
             blocks.budget[Budget::outflow_entry(part)].elements)
          {
            const unsigned int outlet =
              boundary.parts[part].name - boundary.n_inlets;
            rates[outlet] += block[0];
            for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
              terms[outlet].emplace_back(layout.position(layout.slot(element),
                                                         mode),
                                         block[mode]);
          }
    dealii::Utilities::MPI::sum(rates, layout.communicator, rates);
  }

  std::vector<double>
  Outlets::measure(Vector &solution) const
  {
    if (terms.empty())
      return {};

    layout.update_ghosts(solution);
    std::vector<double> fluxes(terms.size());
    for (std::size_t outlet = 0; outlet < terms.size(); ++outlet)
      for (const auto &[position, weight] : terms[outlet])
        fluxes[outlet] += weight * solution[position];
    dealii::Utilities::MPI::sum(fluxes, layout.communicator, fluxes);

    // An outlet that the flow does not reach has the value 0.
    const auto ratio = [](const double flux, const double rate) {
      return rate > 0. ? flux / rate : 0.;
    };
    std::vector<double> values = {
      ratio(std::accumulate(fluxes.begin(), fluxes.end(), 0.),
            std::accumulate(rates.begin(), rates.end(), 0.))};
    std::transform(fluxes.begin(),
                   fluxes.end(),
                   rates.begin(),
                   std::back_inserter(values),
                   ratio);
    return values;
  }
} // namespace cutwind
