#ifndef CUTWIND_STUDY_OPENINGS_H
#define CUTWIND_STUDY_OPENINGS_H

#include <cutwind/mesh/geometry.h>

#include <cutwind/output/folder.h>

namespace cutwind
{
  /// The parts of the boundary that may serve as inlets and outlets: the
  /// shape's own landmarks, and the sides of the box that it touches.
  template <int dim>
  class Openings
  {
  public:
    /// Collective.
    explicit Openings(const Geometry<dim> &geometry);

    /// The text of openings.csv.
    std::string
    table() const;

    void
    log(Folder &folder) const;

  private:
    using Landmarks = std::vector<Landmark<dim>>;

    /// Lines for the parameter file, for the user to edit, and what they rest
    /// on.
    std::string
    suggestion() const;

    /// With more digits the further the box is from the origin.
    std::string
    text_of(const Point<dim> &point) const;

    const Shape<dim> &shape;
    Landmarks         openings;
    double            boundary_area = 0.;
  };
} // namespace cutwind

#endif
