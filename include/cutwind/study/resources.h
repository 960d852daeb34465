#ifndef CUTWIND_STUDY_RESOURCES_H
#define CUTWIND_STUDY_RESOURCES_H

#include <cutwind/base/machine.h>

#include <cutwind/study/estimate.h>

#include <mpi.h>

namespace cutwind
{


  /// The dense eigenvalue problem takes minutes at this size.
  constexpr double max_spectrum_dofs = 3000;

  /// Collective. The expected size of a run. Throws an InputError if it is past
  /// a limit, or cannot fit into the memory of the ranks' machines.
  Estimate
  check_resources(const Parameters &parameters, MPI_Comm communicator);

  void
  check_spectrum_size(double dofs);


} // namespace cutwind

#endif
