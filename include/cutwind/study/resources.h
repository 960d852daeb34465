#ifndef CUTWIND_STUDY_RESOURCES_H
#define CUTWIND_STUDY_RESOURCES_H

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

  /// The path in a line of /proc/self/cgroup. It may hold colons itself.
  std::string
  control_group_path(const std::string &line);

  /// Collective. The cores that this rank may use, divided among the ranks that
  /// may use them too.
  unsigned int
  available_cores(MPI_Comm communicator);
} // namespace cutwind

#endif
