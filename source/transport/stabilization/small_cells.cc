#include <cutwind/base/collective.h>

#include <cutwind/transport/stabilization/small_cells.h>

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

    // One step's inflow over the volume.
    const auto turnover = [&](const ElementId cell) {
      double inflow = 0.;
      for (const FaceIntegrals<dim> &face : form.integrals(cell).faces)
        inflow += face.inflow.empty() ? 0. : face.inflow(0, 0);
      return input.time_step * inflow / geometry.volume(cell);
    };
    const auto is_below = [&](const ElementId cell) {
      return geometry.volume_fraction(cell) <= threshold &&
             !geometry.grid.is_larger_of_pair(cell);
    };
    const auto is_unstable = [&](const ElementId cell) {
      return input.parameters.covers_unstable_cells &&
             !geometry.is_whole(cell) &&
             turnover(cell) > (1. + 1e-9) * input.courant_limit;
    };
    const auto is_wanted = [&](const ElementId cell) {
      return (is_below(cell) && omega < (1. - 1e-12) * turnover(cell)) ||
             (is_unstable(cell) && !geometry.grid.is_larger_of_pair(cell));
    };

    // The capacity is the share of one step's inflow that the cell may keep.
    // Two cells in a row cannot both have one, so there the step must give way.
    Largest excess{1., 0};
    collectively(geometry.communicator(), [&]() {
      for (const CellId cell : geometry.cut_elements(1))
        if (is_wanted(cell) && omega < turnover(cell) &&
            (is_below(cell) || !exchanges_with(cell, is_wanted)))
          capacities[cell] = omega / turnover(cell);
        else if (geometry.is_owned(cell) && !is_below(cell) &&
                 is_unstable(cell))
          excess.include({turnover(cell) / input.courant_limit, cell});
    });
    excess = excess.over_ranks(geometry.communicator());
    worst  = {1. / excess.value, excess.element};
  }

  template <int dim>
  bool
  SmallCells<dim>::exchanges_with(
    const ElementId                       element,
    const std::function<bool(ElementId)> &test) const
  {
    const auto &faces = form.integrals(element).faces;
    return std::any_of(
      faces.begin(), faces.end(), [&](const FaceIntegrals<dim> &face) {
        return face.face.is_interior() &&
               !(face.inflow.empty() && face.outflow.empty()) &&
               test(face.face.neighbor);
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

  CUTWIND_INSTANTIATE(class SmallCells);
} // namespace cutwind
