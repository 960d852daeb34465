#ifndef CUTWIND_LAWS_WAVES_H
#define CUTWIND_LAWS_WAVES_H

#include <cutwind/base/collective.h>
#include <cutwind/laws/data_states.h>
#include <cutwind/laws/point_states.h>

namespace cutwind
{
  /// Collective. The largest sum_i s_i / h_i over the means of all groups,
  /// where s_i is the fastest wave along axis i. It is infinite where a mean
  /// has no speed.
  Largest
  fastest_waves(const Equation    &equation,
                const PointStates &states,
                const Vector      &solution);

  /// The same on this rank for the @p given states on the open boundary.
  Largest
  fastest_waves(const Equation       &equation,
                const LawMesh        &mesh,
                const AlignedNumbers &given);

  /// Collective. The lowest value that each field has in the mean of an
  /// element.
  std::vector<double>
  lowest_fields(const Equation    &equation,
                const PointStates &states,
                const Vector      &solution);
} // namespace cutwind

#endif
