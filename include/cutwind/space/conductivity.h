#ifndef CUTWIND_SPACE_CONDUCTIVITY_H
#define CUTWIND_SPACE_CONDUCTIVITY_H

#include <cutwind/space/space.h>

#include <optional>
#include <vector>

namespace cutwind
{
  /// The coefficient kappa of a Laplacian, as a diagonal tensor.
  ///
  /// A polynomial cannot follow a jump of kappa within its cell, and samples
  /// may miss a thin layer. So such a cell is taken as a bundle of tubes along
  /// each axis: kappa_d is the mean, over the lines along axis d, of the
  /// harmonic mean on each. That is exact for layers along the grid.
  template <int dim>
  class Conductivity
  {
  public:
    /// An empty @p kappa is 1.
    Conductivity(const Space<dim> &space, Expression kappa);

    bool
    is_one() const
    {
      return kappa.empty();
    }

    /// Whether kappa is averaged over the element's cell.
    bool
    is_averaged(const ElementId element) const
    {
      return may_be_rough && average(element).has_value();
    }

    /// Its diagonal at points of an element. On the element's boundary that is
    /// the limit from within.
    std::vector<Tensor<1, dim>>
    at(ElementId element, const std::vector<Point<dim>> &points) const;

  private:
    const std::optional<Tensor<1, dim>> &
    average(ElementId element) const;

    /// Whether a part of the box may hold a notable jump.
    bool
    is_rough(const Region &region) const;

    const Space<dim> &space;
    const Expression  kappa;
    bool              may_be_rough = false;

    Cache<std::optional<Tensor<1, dim>>> averages;
  };
} // namespace cutwind

#endif
