#include <cutwind/flow/models/opening_network.h>

namespace cutwind
{
  OpeningNetwork::OpeningNetwork(const FlowParameters &parameters,
                                 const Boundary       &boundary)
  {
    const std::vector<double> &pressures   = parameters.outlet_pressures;
    const std::vector<double> &resistances = parameters.outlet_resistances;
    const auto [lowest, highest] =
      std::minmax_element(pressures.begin(), pressures.end());

    // An inlet whose velocity is fixed needs a rate of its own to meet a
    // pressure.
    const bool has_own_rates = !parameters.inlet_rates.empty();
    for (unsigned int i = 0; i < std::max(boundary.n_inlets, 1U); ++i)
      {
        if (i == 0 || has_own_rates ||
            (parameters.fixes_inflow() && !parameters.rate))
          conditions.push_back(
            {has_own_rates ? parameters.inlet_rates.at(i) : parameters.rate,
             *lowest + parameters.pressure_drop});
        group_of.push_back(conditions.size() - 1);
      }
    n_inlet_groups = conditions.size();

    const bool are_alike =
      *lowest == *highest &&
      *std::max_element(resistances.begin(), resistances.end()) == 0.;
    for (unsigned int o = 0; o < std::max(boundary.n_outlets, 1U); ++o)
      {
        if (o == 0 || !are_alike)
          conditions.push_back({std::nullopt,
                                pressures[o % pressures.size()],
                                resistances[o % resistances.size()]});
        group_of.push_back(conditions.size() - 1);
      }
    conductances.reinit(size(), size());
  }

  std::vector<double>
  OpeningNetwork::by_group(const std::vector<double> &of_openings) const
  {
    std::vector<double> sums(size());
    for (std::size_t n = 0; n < group_of.size(); ++n)
      sums[group_of[n]] += of_openings[n];
    return sums;
  }

  std::vector<double>
  OpeningNetwork::correction(const std::vector<double> &pressures,
                             const std::vector<double> &rates,
                             const double               ease) const
  {
    Matrix              system(size());
    std::vector<double> defects(size());
    for (std::size_t g = 0; g < size(); ++g)
      {
        // Each row is divided by its diagonal entry, which makes it a pressure.
        const auto &[rate, pressure, resistance] = conditions[g];
        const double of_pressure                 = rate ? 0. : 1.;
        const double of_rate                     = rate ? 1. : resistance;
        const double diagonal =
          of_pressure + of_rate * ease * conductances(g, g);
        for (std::size_t h = 0; h < size(); ++h)
          system(g, h) =
            g == h ? 1. : of_rate * ease * conductances(g, h) / diagonal;
        defects[g] = (rate.value_or(pressure) - of_pressure * pressures[g] -
                      of_rate * rates[g]) /
                     diagonal;
      }

    system.gauss_jordan();
    std::vector<double> changes(size());
    for (std::size_t g = 0; g < size(); ++g)
      for (std::size_t h = 0; h < size(); ++h)
        changes[g] += system(g, h) * defects[h];
    return changes;
  }

  void
  OpeningNetwork::rescale(const double rate_unit,
                          const double pressure_unit,
                          const double offset)
  {
    conductances *= pressure_unit / rate_unit;
    for (auto &[rate, pressure, resistance] : conditions)
      {
        if (rate)
          *rate /= rate_unit;
        pressure = (pressure - offset) / pressure_unit;
        resistance *= rate_unit / pressure_unit;
      }
  }
} // namespace cutwind
