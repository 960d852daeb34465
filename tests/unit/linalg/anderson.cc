#include <cutwind/linalg/anderson.h>

#include "../support.h"

namespace cutwind::testing
{
  TEST(Anderson, SolvesALinearProblemOnWhichThePlainIterationDiverges)
  {
    // The update is b - diag(a) x, so plain steps multiply the error by 1 - a.
    const Anderson::Numbers a = {0.01, 1., 5.};
    const Anderson::Numbers b = {1., 2., 3.};
    const Anderson::Numbers weights(1., 3);

    Anderson          anderson(5, MPI_COMM_SELF);
    Anderson::Numbers x(3);
    for (unsigned int step = 0; step < 12; ++step)
      x = anderson.next(x, b - a * x, weights);
    for (std::size_t i = 0; i < 3; ++i)
      EXPECT_NEAR(x[i], b[i] / a[i], 1e-5);

    anderson.restart();
    EXPECT_EQ(anderson.next(a, b, weights)[2], a[2] + b[2]);
  }
} // namespace cutwind::testing
