#ifndef CUTWIND_OUTPUT_PROBES_H
#define CUTWIND_OUTPUT_PROBES_H

#include <cutwind/input/parameters.h>
#include <cutwind/output/vtu.h>

namespace cutwind
{
  /// The fields at the points of Output/Probes. All members are collective.
  template <int dim>
  class Probes
  {
  public:
    /// Throws an InputError if a point lies outside the fluid by more than a
    /// tenth of a cell. One closer than that is moved to the wall.
    Probes(const Geometry<dim> &geometry, const Parameters::Output &output);

    /// Adds those that are no diagnostics.
    void
    watch(const std::vector<Quantity<dim>> &quantities);

    /// Such as "velocity_x_1": all fields of the first point, and then of each
    /// other.
    std::vector<std::string>
    names() const;

    std::vector<double>
    values() const;

  private:
    struct Place
    {
      ElementId  element;
      Point<dim> point;
    };

    MPI_Comm communicator;

    /// Each is known to one rank.
    std::vector<std::optional<Place>> places;
    std::vector<Quantity<dim>>        fields;
  };
} // namespace cutwind

#endif
