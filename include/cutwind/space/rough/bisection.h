#ifndef CUTWIND_SPACE_ROUGH_BISECTION_H
#define CUTWIND_SPACE_ROUGH_BISECTION_H

#include <cutwind/quadrature/flat.h>

#include <cutwind/mesh/geometry.h>

#include <functional>

namespace cutwind
{
  /// An element as flats, or one of its faces with the outer normals. On a
  /// curved boundary they are only approximate.
  template <int dim>
  std::vector<Flat<dim>>
  flats_of_element(const Geometry<dim> &geometry, ElementId element);

  template <int dim>
  std::vector<Flat<dim>>
  flats_of_face(const Geometry<dim> &geometry,
                ElementId            element,
                const Face<dim>     &face);

  /// The bounding box of a flat in the cell with this origin. It is a little
  /// too small, so that a jump along the flat's boundary lies outside it.
  template <int dim>
  Region
  region_of(const Flat<dim> &flat, const Point<dim> &origin, double end_time);

  /// expression::any_cell() on the cells of a grid, from t = 0 to @p end_time.
  template <int dim>
  bool
  any_cell(const Grid<dim>                           &grid,
           double                                     end_time,
           const std::function<bool(const Region &)> &test);

  /// Flats that are halved until some data is smooth on them, first those on
  /// which its integral is most in doubt.
  template <int dim>
  struct Bisection
  {
    /// It stops once more than @p most_rough matter, or when the doubt is
    /// negligible.
    Bisection(const std::vector<Flat<dim>>                   &flats,
              const std::function<Survey(const Flat<dim> &)> &survey,
              std::size_t                                     most_rough);

    /// The flats that matter and are still rough, if they became too many, and
    /// the others.
    std::vector<Flat<dim>> rough;
    std::vector<Flat<dim>> settled;
    bool                   is_needed = false;
  };
} // namespace cutwind

#endif
