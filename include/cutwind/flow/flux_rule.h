#ifndef CUTWIND_FLOW_FLUX_RULE_H
#define CUTWIND_FLOW_FLUX_RULE_H

#include <cutwind/mesh/grid.h>

#include <algorithm>
#include <vector>

namespace cutwind
{
  /// A rule on a part of an element's boundary, with beta.n in the weights.
  template <int dim>
  struct FluxRule
  {
    std::vector<Point<dim>> points;
    std::vector<double>     fluxes;

    /// The weights of (beta.n)^+ and of (beta.n)^-, both >= 0.
    std::vector<double>
    outflow() const
    {
      return positive_part(1.);
    }

    std::vector<double>
    inflow() const
    {
      return positive_part(-1.);
    }

    /// The points at which the flow enters.
    FluxRule
    inflow_part() const
    {
      FluxRule part;
      part.points.reserve(points.size());
      part.fluxes.reserve(points.size());
      for (std::size_t q = 0; q < points.size(); ++q)
        if (fluxes[q] < 0.)
          {
            part.points.push_back(points[q]);
            part.fluxes.push_back(fluxes[q]);
          }
      return part;
    }

    void
    append(const FluxRule &other)
    {
      points.insert(points.end(), other.points.begin(), other.points.end());
      fluxes.insert(fluxes.end(), other.fluxes.begin(), other.fluxes.end());
    }

  private:
    std::vector<double>
    positive_part(const double sign) const
    {
      std::vector<double> values = fluxes;
      for (double &value : values)
        value = std::max(sign * value, 0.);
      return values;
    }
  };
} // namespace cutwind

#endif
