#include <cutwind/quadrature/root.h>

#include <cutwind/shapes/level_set/bernstein.h>

#include <deal.II/base/symmetric_tensor.h>

#include <deal.II/lac/full_matrix.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// Raises the Bernstein basis in @p b from degree n - 1 to n, with the
    /// weights (1 - x, x). The weights (-n, n) take a derivative instead.
    template <typename Factors>
    void
    raise(Factors           &b,
          const unsigned int n,
          const double       left,
          const double       right)
    {
      b[n] = right * b[n - 1];
      for (unsigned int i = n - 1; i > 0; --i)
        b[i] = left * b[i] + right * b[i - 1];
      b[0] *= left;
    }

    /// Takes values at equidistant nodes to Bernstein coefficients.
    dealii::FullMatrix<double>
    make_interpolation(const unsigned int degree)
    {
      dealii::FullMatrix<double> matrix(degree + 1);
      for (unsigned int node = 0; node <= degree; ++node)
        {
          const double x   = static_cast<double>(node) / degree;
          double      *row = &matrix(node, 0);
          row[0]           = 1.;
          for (unsigned int n = 1; n <= degree; ++n)
            raise(row, n, 1. - x, x);
        }
      matrix.gauss_jordan();
      return matrix;
    }

    const dealii::FullMatrix<double> &
    interpolation(const unsigned int degree)
    {
      static const auto matrices = []() {
        std::vector<dealii::FullMatrix<double>> result;
        for (unsigned int p = 1; p <= Bernstein<1>::max_degree; ++p)
          result.push_back(make_interpolation(p));
        return result;
      }();
      return matrices.at(degree - 1);
    }
  } // namespace

  template <int dim>
  Bernstein<dim>::Bernstein(const unsigned int  degree,
                            std::vector<double> values)
    : degree(degree)
    , nodal_values(std::move(values))
    , coefficients(nodal_values)
  {
    const dealii::FullMatrix<double> &matrix = interpolation(degree);
    for (unsigned int d = 0; d < dim && degree > 1; ++d)
      {
        const std::vector<double> before = coefficients;
        const unsigned int        step   = stride(d);
        for (unsigned int i = 0; i < before.size(); ++i)
          if (const unsigned int row = i / step % (degree + 1);
              row != 0 && row != degree)
            {
              double sum       = 0.;
              double magnitude = 0.;
              for (unsigned int j = 0; j <= degree; ++j)
                {
                  const double term =
                    matrix(row, j) * before[i - row * step + j * step];
                  sum += term;
                  magnitude += std::abs(term);
                }
              // Where the boundary touches a face, round-off must not cut it.
              coefficients[i] = std::abs(sum) > 1e-14 * magnitude ? sum : 0.;
            }
      }

    double scale = 0.;
    for (const double c : coefficients)
      scale = std::max(scale, std::abs(c));
    if (scale > 0.)
      for (double &c : coefficients)
        c /= scale;
  }

  template <int dim>
  unsigned int
  Bernstein<dim>::stride(const unsigned int direction) const
  {
    unsigned int result = 1;
    for (unsigned int d = 0; d < direction; ++d)
      result *= degree + 1;
    return result;
  }

  template <int dim>
  bool
  Bernstein<dim>::is_nonpositive() const
  {
    return *std::max_element(coefficients.begin(), coefficients.end()) <= 0.;
  }

  template <int dim>
  bool
  Bernstein<dim>::is_nonnegative() const
  {
    return *std::min_element(coefficients.begin(), coefficients.end()) >= 0.;
  }

  template <int dim>
  bool
  Bernstein<dim>::is_monotone() const
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (is_monotone(d))
        return true;
    return false;
  }

  template <int dim>
  bool
  Bernstein<dim>::is_monotone(const unsigned int axis) const
  {
    const unsigned int step  = stride(axis);
    bool               rises = true;
    bool               falls = true;
    for (unsigned int i = 0; i < coefficients.size(); ++i)
      if (i / step % (degree + 1) != degree)
        {
          const double difference = coefficients[i + step] - coefficients[i];
          rises                   = rises && difference > 1e-10;
          falls                   = falls && difference < -1e-10;
        }
    return rises || falls;
  }

  template <int dim>
  bool
  Bernstein<dim>::has_joined_corners() const
  {
    AssertDimension(degree, 1);
    std::array<bool, 1U << dim> is_reached = {};
    is_reached[std::min_element(coefficients.begin(), coefficients.end()) -
               coefficients.begin()]       = true;
    for (unsigned int round = 0; round < is_reached.size(); ++round)
      for (unsigned int corner = 0; corner < is_reached.size(); ++corner)
        for (unsigned int d = 0; d < dim; ++d)
          is_reached[corner] |=
            coefficients[corner] < 0. && is_reached[corner ^ 1U << d];
    return std::count(is_reached.begin(), is_reached.end(), true) ==
           std::count_if(coefficients.begin(),
                         coefficients.end(),
                         [](const double c) { return c < 0.; });
  }

  template <int dim>
  bool
  Bernstein<dim>::vanishes_on(const unsigned int face) const
  {
    const unsigned int step = stride(face / 2);
    for (unsigned int i = 0; i < nodal_values.size(); ++i)
      if (i / step % (degree + 1) == face % 2 * degree && nodal_values[i] != 0.)
        return false;
    return true;
  }

  template <int dim>
  Bernstein<dim>
  Bernstein<dim>::on_face(const unsigned int face) const
  {
    const unsigned int  step = stride(face / 2);
    std::vector<double> values(nodal_values.size());
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = nodal_values[i - i / step % (degree + 1) * step +
                               face % 2 * degree * step];

    // Interpolation along the normal has round-off; the lowest layer has none.
    Bernstein result(degree, std::move(values));
    for (unsigned int i = step; i < coefficients.size(); ++i)
      if (i / step % (degree + 1) != 0)
        result.coefficients[i] = result.coefficients[i - step];
    return result;
  }

  template <int dim>
  Bernstein<dim>
  Bernstein<dim>::on_child(const unsigned int child) const
  {
    std::vector<double> values(nodal_values.size());
    for (unsigned int i = 0; i < values.size(); ++i)
      {
        Point<dim> node;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const unsigned int index =
              (child >> d & 1U) * degree + i / stride(d) % (degree + 1);
            node[d] = index / (2. * degree);
          }
        values[i] = value(node);
      }
    return {degree, std::move(values)};
  }

  template <int dim>
  Bernstein<dim>
  Bernstein<dim>::with_zeros_outside() const
  {
    Bernstein result = *this;
    std::replace(result.coefficients.begin(),
                 result.coefficients.end(),
                 0.,
                 1e-14);
    return result;
  }

  template <int dim>
  typename Bernstein<dim>::Factors
  Bernstein<dim>::basis(const double x, const unsigned int order) const
  {
    Factors b = {{order <= degree ? 1. : 0.}};
    for (unsigned int n = 1; n <= degree; ++n)
      if (n + order <= degree)
        raise(b, n, 1. - x, x);
      else
        raise(b, n, -1. * n, n);
    return b;
  }

  template <int dim>
  double
  Bernstein<dim>::derivative(const Point<dim> &point,
                             const Index<dim> &orders) const
  {
    if (degree == 1)
      {
        std::array<double, 1U << dim> sums;
        std::copy_n(coefficients.begin(), sums.size(), sums.begin());
#pragma GCC unroll 3
        for (unsigned int d = 0; d < dim; ++d)
          {
            const double left =
              orders[d] == 0 ? 1. - point[d] : (orders[d] == 1 ? -1. : 0.);
            const double right = orders[d] == 0 ? point[d] : -left;
            for (std::size_t i = 0; i < sums.size() >> (d + 1); ++i)
              sums[i] = left * sums[2 * i] + right * sums[2 * i + 1];
          }
        return sums[0];
      }

    std::array<Factors, dim> factors;
    for (unsigned int d = 0; d < dim; ++d)
      factors[d] = basis(point[d], orders[d]);

    const double *coefficient = coefficients.data();
    double        sum         = 0.;
    for (unsigned int k = 0; k <= (dim > 2 ? degree : 0); ++k)
      for (unsigned int j = 0; j <= (dim > 1 ? degree : 0); ++j)
        {
          double line = 0.;
          for (unsigned int i = 0; i <= degree; ++i)
            line += *coefficient++ * factors[0][i];
          if constexpr (dim > 1)
            line *= factors[1][j];
          if constexpr (dim > 2)
            line *= factors[2][k];
          sum += line;
        }
    return sum;
  }

  template <int dim>
  typename Bernstein<dim>::Roots
  Bernstein<dim>::roots(Point<dim> point, const unsigned int axis) const
  {
    // Between the roots of one derivative, the next lower one is monotone.
    Roots found;
    for (unsigned int order = degree; order-- > 0;)
      {
        Index<dim> orders = {};
        orders[axis]      = static_cast<int>(order);
        const auto f      = [&](const double x) {
          point[axis] = x;
          return derivative(point, orders);
        };

        Roots ends = {0.};
        for (const double root : found)
          ends.push_back(root);
        ends.push_back(1.);
        found.clear();
        for (std::size_t i = 1; i < ends.size(); ++i)
          if (const double left = f(ends[i - 1]), right = f(ends[i]);
              (left < 0.) != (right < 0.))
            found.push_back(order + 1 == degree ?
                              left / (left - right) :
                              find_root(f, ends[i - 1], ends[i], left, right));
      }
    return found;
  }

  template <int dim>
  double
  Bernstein<dim>::value(const Point<dim> &point, unsigned int) const
  {
    return derivative(point, {});
  }

  template <int dim>
  Tensor<1, dim>
  Bernstein<dim>::gradient(const Point<dim> &point, unsigned int) const
  {
    Tensor<1, dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      {
        Index<dim> orders = {};
        ++orders[d];
        result[d] = derivative(point, orders);
      }
    return result;
  }

  template <int dim>
  dealii::SymmetricTensor<2, dim>
  Bernstein<dim>::hessian(const Point<dim> &point, unsigned int) const
  {
    dealii::SymmetricTensor<2, dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int e = 0; e <= d; ++e)
        {
          Index<dim> orders = {};
          ++orders[d];
          ++orders[e];
          result[d][e] = derivative(point, orders);
        }
    return result;
  }

  CUTWIND_INSTANTIATE(class Bernstein);
} // namespace cutwind
