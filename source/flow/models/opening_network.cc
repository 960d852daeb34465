#include <cutwind/flow/models/opening_network.h>
#include <cutwind/linalg/dense.h>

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
    // Each row is divided by its diagonal entry, which makes it a pressure.
    Matrix              inverse(size());
    std::vector<double> of_pressure(size());
    std::vector<double> of_rate(size());
    std::vector<double> goals(size());
    for (std::size_t g = 0; g < size(); ++g)
      {
        const auto &[rate, pressure, resistance] = conditions[g];
        const double diagonal                    = rate ?
                                                     ease * conductances(g, g) :
                                                     1. + resistance * ease * conductances(g, g);
        of_pressure[g]                           = (rate ? 0. : 1.) / diagonal;
        of_rate[g] = (rate ? 1. : resistance) / diagonal;
        goals[g]   = rate.value_or(pressure) / diagonal;
        for (std::size_t h = 0; h < size(); ++h)
          inverse(g, h) = g == h ? 1. : of_rate[g] * ease * conductances(g, h);
      }
    inverse.gauss_jordan();

    // Large resistances raise all pressures far above their differences, which
    // further passes recover.
    std::vector<double> changes(size());
    for (unsigned int pass = 0; pass < 4; ++pass)
      {
        std::vector<double> defects(size());
        for (std::size_t g = 0; g < size(); ++g)
          {
            double rate = rates[g];
            for (std::size_t h = 0; h < size(); ++h)
              rate += ease * conductances(g, h) * (changes[h] - changes.back());
            defects[g] = goals[g] -
                         of_pressure[g] * (pressures[g] + changes[g]) -
                         of_rate[g] * rate;
          }
        add_product(changes.data(),
                    1.,
                    inverse.begin(),
                    defects.data(),
                    size(),
                    size(),
                    1);
      }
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
