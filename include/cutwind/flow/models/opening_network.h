#ifndef CUTWIND_FLOW_MODELS_OPENING_NETWORK_H
#define CUTWIND_FLOW_MODELS_OPENING_NETWORK_H

#include <cutwind/input/parameters/flow.h>
#include <cutwind/linalg/matrix.h>
#include <cutwind/mesh/boundary.h>

namespace cutwind
{
  /// The conditions at the openings of a computed flow, as a network of pipes
  /// would have them.
  ///
  /// Openings that share a pressure form a *group*. The inlets' groups come
  /// first. A flow round a period has two: its pressure drop, and zero. Rates
  /// count into the domain.
  class OpeningNetwork
  {
  public:
    OpeningNetwork(const FlowParameters &parameters, const Boundary &boundary);

    std::size_t
    size() const
    {
      return conditions.size();
    }

    /// Sums numbers of the openings over each group.
    std::vector<double>
    by_group(const std::vector<double> &of_openings) const;

    /// The change of the groups' pressures that meets all conditions, from a
    /// state with these @p pressures and @p rates, if the flow then changes by
    /// @p ease times the conductances.
    std::vector<double>
    correction(const std::vector<double> &pressures,
               const std::vector<double> &rates,
               double                     ease = 1.) const;

    /// Goes over to the units in which the rate @p rate_unit is 1, and likewise
    /// the pressure @p pressure_unit above @p offset.
    void
    rescale(double rate_unit, double pressure_unit, double offset);

    /// Its rate, or else pressure + resistance (what leaves).
    struct Condition
    {
      std::optional<double> rate;
      double                pressure   = 0.;
      double                resistance = 0.;
    };

    std::vector<unsigned int> group_of;
    std::vector<Condition>    conditions;
    unsigned int              n_inlet_groups = 0;

    /// The rates that the pressures drive without inertia. The caller measures
    /// them.
    Matrix conductances;
  };
} // namespace cutwind

#endif
