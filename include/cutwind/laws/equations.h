#ifndef CUTWIND_LAWS_EQUATIONS_H
#define CUTWIND_LAWS_EQUATIONS_H

#include <cutwind/input/parameters/equation.h>

namespace cutwind
{
  /// Burgers' equation, acoustics and Euler's equations.
  std::vector<EquationKind>
  built_in_laws();
} // namespace cutwind

#endif
