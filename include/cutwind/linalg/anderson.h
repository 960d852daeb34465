#ifndef CUTWIND_LINALG_ANDERSON_H
#define CUTWIND_LINALG_ANDERSON_H

#include <deal.II/base/mpi.h>
#include <deque>
#include <valarray>

namespace cutwind
{
  /// Anderson's acceleration of an iteration x <- x + update(x). It goes on
  /// from that mixture of the last few iterates whose update is smallest.
  class Anderson
  {
  public:
    using Numbers = std::valarray<double>;

    Anderson(const unsigned int depth, MPI_Comm communicator)
      : depth(depth)
      , communicator(communicator)
    {}

    /// Collective. The next iterate. Each rank has its part of the vectors, and
    /// the square of their norm is the sum of weight x^2.
    Numbers
    next(const Numbers &x, const Numbers &update, const Numbers &weights);

    /// Forgets the earlier iterates.
    void
    restart()
    {
      history.clear();
    }

  private:
    const unsigned int depth;
    MPI_Comm           communicator;

    /// x + update and the update, from the newest on.
    std::deque<std::pair<Numbers, Numbers>> history;
  };
} // namespace cutwind

#endif
