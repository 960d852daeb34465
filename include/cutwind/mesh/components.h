#ifndef CUTWIND_MESH_COMPONENTS_H
#define CUTWIND_MESH_COMPONENTS_H

#include <cutwind/mesh/geometry.h>

#include <functional>
#include <optional>
#include <vector>

namespace cutwind
{
  /// The sets of elements that are connected through faces, over all ranks.
  class Components
  {
  public:
    /// Collective. Only the ranks' sorted lists of owned @p elements count.
    /// With a periodic @p axis it also finds out which components go round it.
    template <int dim>
    Components(const Geometry<dim>          &geometry,
               const std::vector<ElementId> &elements,
               std::optional<unsigned int>   axis = {});

    /// Collective. Given a value for each element, gives each the sum over its
    /// component.
    std::vector<double>
    sums(const std::vector<double> &values) const
    {
      return reduce(values, std::plus<>());
    }

    /// Collective. Whether each element is the first with the largest value in
    /// its component.
    std::vector<bool>
    leaders(const std::vector<double> &values) const;

    /// For each element, whether its component goes round the period.
    std::vector<bool> goes_round;

  private:
    std::vector<double>
    reduce(const std::vector<double>                   &values,
           const std::function<double(double, double)> &combine) const;

    MPI_Comm               communicator;
    std::vector<ElementId> elements;

    /// For each element, one that names its component alike on all ranks.
    std::vector<ElementId> labels;

    /// The labels of the components that cross to another rank or round the
    /// period.
    std::vector<ElementId> linked;
  };
} // namespace cutwind

#endif
