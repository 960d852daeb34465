#ifndef CUTWIND_TRANSPORT_STABILIZATION_SMALL_CELLS_H
#define CUTWIND_TRANSPORT_STABILIZATION_SMALL_CELLS_H

#include <cutwind/transport/stabilization/stabilization.h>

#include <map>

namespace cutwind
{
  /// The paper's set of small cells, each with eta = 1 - capacity > 0.
  template <int dim>
  class SmallCells : public Stabilization<dim>
  {
  public:
    /// Collective. Finds the owned ones, and those of other ranks nearby.
    explicit SmallCells(const StabilizationInput<dim> &input);

    double
    eta(const ElementId element) const override
    {
      return 1. - capacity(element);
    }

    /// The small cells and their neighbours.
    std::vector<ElementId>
    band() const override;

    typename Stabilization<dim>::Shortfall
    shortfall() const override
    {
      return worst;
    }

  protected:
    /// Whether flow passes between an element and a neighbour that passes a
    /// test.
    bool
    exchanges_with(ElementId                             element,
                   const std::function<bool(ElementId)> &test) const;

    /// It is 1 for an element that is not in the set.
    double
    capacity(ElementId element) const;

    const UpwindForm<dim>      &form;
    std::map<ElementId, double> capacities;

  private:
    typename Stabilization<dim>::Shortfall worst;
  };
} // namespace cutwind

#endif
