#ifndef CUTWIND_BASE_MACHINE_H
#define CUTWIND_BASE_MACHINE_H

#include <deal.II/base/mpi.h>

#include <string>

namespace cutwind
{
  /// Collective. The bytes that all ranks together may use.
  double
  available_memory(MPI_Comm communicator);

  /// The path in a line of /proc/self/cgroup. It may hold colons itself.
  std::string
  control_group_path(const std::string &line);

  /// Collective. The cores that this rank may use, divided among the ranks that
  /// may use them too.
  unsigned int
  available_cores(MPI_Comm communicator);
} // namespace cutwind

#endif
