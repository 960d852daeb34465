#ifndef CUTWIND_BASE_MODES_H
#define CUTWIND_BASE_MODES_H

#include <array>

namespace cutwind
{
  /// The dimension of the polynomials of total degree @p degree.
  constexpr unsigned int
  n_modes(const unsigned int dim, const unsigned int degree)
  {
    unsigned int n = 1;
    for (unsigned int d = 1; d <= dim; ++d)
      n = n * (degree + d) / d;
    return n;
  }

  /// The exponents of a mode. Modes are ordered by total degree, and then
  /// with x first: 1, x, y, x^2, xy, y^2, ... On an uncut cell, mode (a, b, c)
  /// is the product of the Legendre polynomials sqrt(2n + 1) P_n(2 xi - 1) of
  /// these degrees, with xi in [0, 1].
  constexpr std::array<unsigned int, 3>
  mode_exponents(const unsigned int dim, unsigned int mode)
  {
    for (unsigned int degree = 0;; ++degree)
      for (unsigned int yz = 0; yz <= (dim > 1 ? degree : 0); ++yz)
        for (unsigned int z = 0; z <= (dim > 2 ? yz : 0); ++z)
          if (mode-- == 0)
            return {{degree - yz, yz - z, z}};
  }
} // namespace cutwind

#endif
