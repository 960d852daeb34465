#ifndef CUTWIND_BASE_COLLECTIVE_H
#define CUTWIND_BASE_COLLECTIVE_H

#include <mpi.h>

#include <functional>

namespace cutwind
{
  /// Runs @p work, which must not communicate. If it throws on any rank, all
  /// ranks throw the error of the lowest such rank, so that none is left
  /// waiting. InputError and BlowUp keep their type.
  void
  collectively(MPI_Comm communicator, const std::function<void()> &work);
} // namespace cutwind

#endif
