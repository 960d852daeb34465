#include <cutwind/base/collective.h>

#include <cutwind/operator/stabilization/small_cells.h>

#include <numeric>

namespace cutwind
{
  template <int dim>
  SmallCells<dim>::SmallCells(const StabilizationInput<dim> &input)
    : form(input.form)
  {
    const Geometry<dim> &geometry  = form.space.geometry;
    const double         threshold = input.parameters.threshold * (1. + 1e-12);
    const double         omega     = input.parameters.omega.value_or(0.5);

    form.velocity.fetch(2);
    collectively(geometry.communicator(), [&]() {
      for (const CellId cell : geometry.cut_elements(1))
        if (geometry.volume_fraction(cell) <= threshold &&
            !geometry.grid.is_larger_of_pair(cell))
          {
            // The share of one step's inflow that the cell may keep:
            // min(1, omega |E| / (dt inflow)).
            const std::vector<double> fluxes =
              form.integrals(cell).around().inflow();
            const double inflow =
              input.time_step *
              std::accumulate(fluxes.begin(), fluxes.end(), 0.);
            if (const double room = omega * geometry.volume(cell);
                room < (1. - 1e-12) * inflow)
              capacities[cell] = room / inflow;
          }
    });
  }

  template <int dim>
  double
  SmallCells<dim>::capacity(const CellId cell) const
  {
    const auto entry = capacities.find(cell);
    return entry == capacities.end() ? 1. : entry->second;
  }

  template <int dim>
  std::vector<ElementId>
  SmallCells<dim>::band() const
  {
    std::vector<ElementId> elements;
    for (const auto &entry : capacities)
      {
        elements.push_back(entry.first);
        for (const Face<dim> &face : form.space.geometry.faces(entry.first))
          if (face.is_interior())
            elements.push_back(face.neighbor);
      }
    return elements;
  }

  template class SmallCells<1>;
  template class SmallCells<2>;
  template class SmallCells<3>;
} // namespace cutwind
