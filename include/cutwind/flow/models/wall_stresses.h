#ifndef CUTWIND_FLOW_MODELS_WALL_STRESSES_H
#define CUTWIND_FLOW_MODELS_WALL_STRESSES_H

#include <cutwind/flow/models/computed_field.h>

namespace cutwind
{
  /// The walls that a flow touches, as lines or triangles with vertices of
  /// their own. Points and vectors have three components.
  struct WallStresses
  {
    unsigned int        dimension;
    std::vector<double> points    = {};
    std::vector<float>  pressures = {};

    /// The tangential force per area on the wall.
    std::vector<float> shear = {};
  };

  /// Collective. This rank's part of them.
  template <int dim>
  WallStresses
  draw_walls(const ComputedField<dim> &field, const Passage<dim> &passage);

  /// Collective. The force on the walls within each of the @p parts. Throws an
  /// InputError if one holds none.
  template <int dim>
  std::vector<Coordinates>
  sum_forces(const ComputedField<dim>        &field,
             const Passage<dim>              &passage,
             const Passage<dim>              &unrefined,
             const std::vector<BoundaryPart> &parts);
} // namespace cutwind

#endif
