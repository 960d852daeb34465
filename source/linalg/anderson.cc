#include <cutwind/linalg/anderson.h>
#include <cutwind/linalg/dense.h>

namespace cutwind
{
  Anderson::Numbers
  Anderson::next(const Numbers &x,
                 const Numbers &update,
                 const Numbers &weights)
  {
    // The normal equations for the differences from this update, with their
    // right-hand side as a last column.
    const std::size_t n = history.size();
    Matrix            products(n, n + 1);
    for (std::size_t i = 0; i < n; ++i)
      {
        const Numbers weighted = weights * (update - history[i].second);
        for (std::size_t j = 0; j <= i; ++j)
          products(j, i) = products(i, j) =
            (weighted * (update - history[j].second)).sum();
        products(i, n) = (weighted * update).sum();
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  products.begin(),
                  static_cast<int>(products.n_elements()),
                  MPI_DOUBLE,
                  MPI_SUM,
                  communicator);

    const Numbers plain  = x + update;
    Numbers       result = plain;
    if (n > 0)
      {
        // They are nearly dependent, and differ in size by many orders.
        Matrix scales(n);
        for (std::size_t i = 0; i < n; ++i)
          scales(i, i) =
            products(i, i) > 0. ? 1. / std::sqrt(products(i, i)) : 0.;
        const Matrix scaled  = multiply(scales, products);
        Matrix       inverse = multiply(first_columns(scaled, n), scales);
        inverse.diagadd(1e-8);
        inverse.gauss_jordan();
        const Matrix shares = multiply(scales, multiply(inverse, scaled));
        for (std::size_t i = 0; i < n; ++i)
          result += shares(i, n) * (history[i].first - plain);
      }

    history.emplace_front(plain, update);
    if (history.size() > depth)
      history.pop_back();
    return result;
  }
} // namespace cutwind
