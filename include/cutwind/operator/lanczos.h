#ifndef CUTWIND_OPERATOR_LANCZOS_H
#define CUTWIND_OPERATOR_LANCZOS_H

#include <cutwind/base/collective.h>

#include <cutwind/operator/operator.h>

namespace cutwind
{
  /// Collective. An estimate from below of the largest eigenvalue of -L, for an
  /// operator L u that is symmetric in the L2 product. It also gives an element
  /// in which that mode is strong.
  Largest
  lanczos(const Layout &layout, const Operator &right_hand_side);
} // namespace cutwind

#endif
