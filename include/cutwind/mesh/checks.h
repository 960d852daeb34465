#ifndef CUTWIND_MESH_CHECKS_H
#define CUTWIND_MESH_CHECKS_H

#include <cutwind/base/results.h>

#include <cutwind/mesh/geometry.h>

#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// Collective. "3 cells, the first near (0.5, 0.25)" for the ranks' lists of
  /// owned cells, or nothing if all are empty.
  template <int dim>
  std::optional<std::string>
  describe_cells(const Geometry<dim>       &geometry,
                 const std::vector<CellId> &cells);



  /// Collective. Fills in the counts and measures of the report. Throws an
  /// InputError for a geometry that cannot be run, and warns of one that the
  /// mesh does not resolve.
  template <int dim>
  void
  check_geometry(const Geometry<dim> &geometry, SetupReport &report);

  /// Collective. The measure of the domain's boundary on each side of the box.
  template <int dim>
  std::vector<double>
  measures_on_box(const Geometry<dim> &geometry);

  /// Collective. Throws an InputError if a named part matches nothing, and
  /// lists those that exist. Warns of one that whole faces do not resolve.
  template <int dim>
  void
  check_named_parts(const Geometry<dim> &geometry, SetupReport &report);


} // namespace cutwind

#endif
