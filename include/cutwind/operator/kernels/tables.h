#ifndef CUTWIND_OPERATOR_KERNELS_TABLES_H
#define CUTWIND_OPERATOR_KERNELS_TABLES_H

#include <cutwind/base/modes.h>

#include <cutwind/operator/kernels/legendre.h>

#include <array>

/// The sparse maps between polynomials on the unit cell and on its faces. They
/// are known at compile time, so that the kernel spends no work on a zero and
/// no multiplication on a one.
namespace cutwind::kernels
{
  /// The Gauss points of a face.
  constexpr unsigned int
  n_face_points(const unsigned int dim, const unsigned int degree)
  {
    return (dim > 1 ? degree + 1 : 1) * (dim > 2 ? degree + 1 : 1);
  }

  /// out[row] += value * in[column], times factors[factor] in a product.
  struct Entry
  {
    unsigned int row        = 0;
    unsigned int column     = 0;
    unsigned int factor     = 0;
    double       value      = 0.;
    bool         starts_row = false;
  };

  /// Every row has an entry, unless the table is only used to add.
  template <unsigned int rows,
            unsigned int columns,
            unsigned int capacity = rows *columns>
  struct Table
  {
    static constexpr unsigned int n_rows    = rows;
    static constexpr unsigned int n_columns = columns;

    constexpr void
    add(const unsigned int   row,
        const unsigned int   column,
        const legendre::Real value,
        const unsigned int   factor = 0)
    {
      if (value == 0)
        return;
      entries[size++] = {
        row, column, factor, static_cast<double>(value), !is_started[row]};
      is_started[row] = true;
    }

    constexpr Table<columns, rows>
    transposed(const double scale = 1.) const
    {
      Table<columns, rows> result;
      for (unsigned int e = 0; e < size; ++e)
        result.add(entries[e].column, entries[e].row, scale * entries[e].value);
      return result;
    }

    std::array<Entry, capacity> entries    = {};
    std::array<bool, rows>      is_started = {};
    unsigned int                size       = 0;
  };

  using Exponents = std::array<unsigned int, 3>;

  /// The inverse of mode_exponents().
  constexpr unsigned int
  mode_number(const unsigned int dim, const Exponents &exponents)
  {
    const unsigned int yz    = exponents[1] + exponents[2];
    const unsigned int total = exponents[0] + yz;
    return (total > 0 ? n_modes(dim, total - 1) : 0) +
           (dim > 2 ? yz * (yz + 1) / 2 + exponents[2] : yz);
  }

  /// From a cell's modes to those of its trace on the face 2 d + side.
  template <unsigned int dim,
            unsigned int degree,
            unsigned int d,
            unsigned int side>
  inline constexpr auto trace_table = [] {
    Table<n_modes(dim - 1, degree), n_modes(dim, degree)> table;
    for (unsigned int i = 0; i < n_modes(dim, degree); ++i)
      {
        const Exponents e = mode_exponents(dim, i);
        table.add(mode_number(dim - 1,
                              {{e[d == 0 ? 1 : 0], e[d == 2 ? 1 : 2], 0}}),
                  i,
                  legendre::value(e[d], side));
      }
    return table;
  }();

  /// From the modes of the flux along +d through that face to du/dt.
  template <unsigned int dim,
            unsigned int degree,
            unsigned int d,
            unsigned int side>
  inline constexpr auto lift_table =
    trace_table<dim, degree, d, side>.transposed(side == 0 ? 1. : -1.);

  /// From the modes of f up to degree - 1 to the integrals of f d(phi_i)/dx_d.
  template <unsigned int dim, unsigned int degree, unsigned int d>
  inline constexpr auto derivative_table = [] {
    Table<n_modes(dim, degree), n_modes(dim, degree - 1)> table;
    for (unsigned int i = 0; i < n_modes(dim, degree); ++i)
      for (Exponents e = mode_exponents(dim, i); e[d]-- > 0;)
        table.add(i,
                  mode_number(dim, e),
                  legendre::derivative(mode_exponents(dim, i)[d], e[d]));
    return table;
  }();

  /// The modes up to @p result_degree of the product of two polynomials.
  template <unsigned int dim,
            unsigned int result_degree,
            unsigned int factor_degree,
            unsigned int degree>
  inline constexpr auto product_table = [] {
    constexpr unsigned int rows    = n_modes(dim, result_degree);
    constexpr unsigned int columns = n_modes(dim, degree);
    constexpr unsigned int factors = n_modes(dim, factor_degree);

    std::array<Exponents, columns + factors> e = {};
    for (unsigned int i = 0; i < e.size() && (i < columns || i < factors); ++i)
      e[i] = mode_exponents(dim, i);

    Table<rows, columns, 3 * rows * columns> table;
    for (unsigned int m = 0; m < factors; ++m)
      for (unsigned int i = 0; i < rows; ++i)
        for (unsigned int j = 0; j < columns; ++j)
          {
            legendre::Real value = 1;
            for (unsigned int d = 0; d < dim && value != 0; ++d)
              value *= legendre::triple_product(e[i][d], e[j][d], e[m][d]);
            table.add(i, j, value, m);
          }
    return table;
  }();

  /// A face's modes go to its Gauss points one axis at a time. This step gives
  /// [exponent along the second axis][point along the first].
  template <unsigned int dim, unsigned int degree>
  inline constexpr auto first_axis_table = [] {
    constexpr unsigned int n = dim > 1 ? degree + 1 : 1;
    Table<n_face_points(dim, degree), n_modes(dim - 1, degree)> table;
    for (unsigned int i = 0; i < n_modes(dim - 1, degree); ++i)
      for (unsigned int q = 0; q < n; ++q)
        {
          const Exponents e = mode_exponents(dim - 1, i);
          table.add(e[1] * n + q,
                    i,
                    legendre::value(e[0], legendre::gauss_point(n, q)));
        }
    return table;
  }();

  template <unsigned int dim, unsigned int degree>
  inline constexpr auto second_axis_table = [] {
    constexpr unsigned int          n_first = dim > 1 ? degree + 1 : 1;
    constexpr unsigned int          n       = dim > 2 ? degree + 1 : 1;
    Table<n * n_first, n * n_first> table;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int q = 0; q < n; ++q)
        for (unsigned int p = 0; p < n_first; ++p)
          table.add(q * n_first + p,
                    i * n_first + p,
                    legendre::value(i, legendre::gauss_point(n, q)));
    return table;
  }();

  template <const auto &table>
  inline constexpr auto transposed_table = table.transposed();

  template <unsigned int dim, unsigned int degree>
  inline constexpr auto face_weights = [] {
    constexpr unsigned int                         n       = degree + 1;
    std::array<double, n_face_points(dim, degree)> weights = {};
    for (unsigned int q = 0; q < weights.size(); ++q)
      weights[q] =
        static_cast<double>((dim > 1 ? legendre::gauss_weight(n, q % n) : 1) *
                            (dim > 2 ? legendre::gauss_weight(n, q / n) : 1));
    return weights;
  }();
} // namespace cutwind::kernels

#endif
