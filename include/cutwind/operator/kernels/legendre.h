#ifndef CUTWIND_OPERATOR_KERNELS_LEGENDRE_H
#define CUTWIND_OPERATOR_KERNELS_LEGENDRE_H

/// The orthonormal Legendre polynomials L_n on [0, 1], at compile time. They
/// are computed in long double, so that a table entry of one is exactly one.
namespace cutwind::kernels::legendre
{
  using Real = long double;

  constexpr Real
  square_root(const Real x)
  {
    Real root = x;
    for (unsigned int i = 0; i < 8; ++i)
      root = (root + x / root) / 2;
    return root;
  }

  /// The classical P_n(s) on [-1, 1].
  constexpr Real
  classical(const unsigned int n, const Real s)
  {
    Real before = 0;
    Real value  = 1;
    for (unsigned int i = 0; i < n; ++i)
      {
        const Real next = ((2 * i + 1) * s * value - i * before) / (i + 1);
        before          = value;
        value           = next;
      }
    return value;
  }

  constexpr Real
  value(const unsigned int n, const Real x)
  {
    return square_root(2 * n + 1) * classical(n, 2 * x - 1);
  }

  /// The integral of L_i' L_j.
  constexpr Real
  derivative(const unsigned int i, const unsigned int j)
  {
    return i > j && (i - j) % 2 == 1 ?
             2 * square_root((2 * i + 1) * (2 * j + 1)) :
             0;
  }

  /// The integral of L_i L_j L_k, by the formula of Adams.
  constexpr Real
  triple_product(const unsigned int i,
                 const unsigned int j,
                 const unsigned int k)
  {
    const unsigned int s = (i + j + k) / 2;
    if ((i + j + k) % 2 == 1 || i > s || j > s || k > s)
      return 0;

    const auto a = [](const unsigned int n) {
      Real product = 1;
      for (unsigned int m = 1; m <= n; ++m)
        product *= Real(2 * m - 1) / m;
      return product;
    };
    return square_root(2 * i + 1) * square_root(2 * j + 1) *
           square_root(2 * k + 1) * a(s - i) * a(s - j) * a(s - k) /
           (a(s) * (2 * s + 1));
  }

  /// Point @p q of the Gauss rule with @p n points, in rising order.
  constexpr Real
  gauss_point(const unsigned int n, const unsigned int q)
  {
    if (2 * q + 1 == n)
      return 0.5;

    // Newton's method, from equal spacing.
    Real s = Real(2 * q + 1) / n - 1;
    for (unsigned int i = 0; i < 12; ++i)
      s -= classical(n, s) * (s * s - 1) /
           (n * (s * classical(n, s) - classical(n - 1, s)));
    return (s + 1) / 2;
  }

  constexpr Real
  gauss_weight(const unsigned int n, const unsigned int q)
  {
    const Real x   = gauss_point(n, q);
    Real       sum = 0;
    for (unsigned int i = 0; i < n; ++i)
      sum += value(i, x) * value(i, x);
    return 1 / sum;
  }
} // namespace cutwind::kernels::legendre

#endif
