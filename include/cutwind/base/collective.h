#ifndef CUTWIND_BASE_COLLECTIVE_H
#define CUTWIND_BASE_COLLECTIVE_H

#include <mpi.h>

#include <functional>
#include <stdexcept>

namespace cutwind
{
  /// An error of another type, which all ranks throw together.
  class SharedFailure : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Runs @p work, which must not communicate. If it throws on any rank, all
  /// ranks throw the error of the lowest such rank, so that none is left
  /// waiting. InputError and BlowUp keep their type.
  void
  collectively(MPI_Comm communicator, const std::function<void()> &work);
} // namespace cutwind

#endif
