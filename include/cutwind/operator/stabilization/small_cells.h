#ifndef CUTWIND_OPERATOR_STABILIZATION_SMALL_CELLS_H
#define CUTWIND_OPERATOR_STABILIZATION_SMALL_CELLS_H

#include <cutwind/operator/stabilization/stabilization.h>

#include <map>

namespace cutwind
{
  /// The paper's set of small cells, each with eta = 1 - capacity > 0.
  template <int dim>
  class SmallCells : public Stabilization<dim>
  {
  public:
    /// Collective. Finds the owned ones and their like nearby.
    explicit SmallCells(const StabilizationInput<dim> &input);

    double
    eta(const CellId cell) const override
    {
      return 1. - capacity(cell);
    }

  protected:
    /// One for a cell that is not in the set.
    double
    capacity(CellId cell) const;

    const UpwindForm<dim>   &form;
    std::map<CellId, double> capacities;
  };
} // namespace cutwind

#endif
