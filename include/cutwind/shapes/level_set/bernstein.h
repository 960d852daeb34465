#ifndef CUTWIND_SHAPES_LEVEL_SET_BERNSTEIN_H
#define CUTWIND_SHAPES_LEVEL_SET_BERNSTEIN_H


#include <cutwind/quadrature/points.h>

#include <deal.II/base/function.h>

#include <boost/container/small_vector.hpp>

#include <vector>

namespace cutwind
{
  /// A polynomial of Q_p on the unit cell, in Bernstein form and scaled to a
  /// largest coefficient of one. It lies within the range of its coefficients.
  template <int dim>
  class Bernstein : public dealii::Function<dim>
  {
  public:
    static constexpr unsigned int max_degree = 8;

    /// Interpolates @p nodal_values at equidistant nodes, x running fastest.
    Bernstein(unsigned int degree, std::vector<double> nodal_values);

    /// Whether the coefficients prove that it is nowhere positive, or nowhere
    /// negative. Both hold for zero.
    bool
    is_nonpositive() const;

    bool
    is_nonnegative() const;

    /// Whether they prove that it is monotone along some axis, and not
    /// constant.
    bool
    is_monotone() const;

    bool
    vanishes_on(unsigned int face) const;

    /// Whether it rises or falls strictly along this axis.
    bool
    is_monotone(unsigned int axis) const;

    bool
    is_multilinear() const
    {
      return degree == 1;
    }

    /// For degree 1: whether the edges of the cell join all corners at which it
    /// is negative. Then the part where it is negative is connected.
    bool
    has_joined_corners() const;

    /// The values on a face, continued as constants along its normal. They come
    /// from that face's nodes alone, so both cells at a face get the same bits.
    Bernstein
    on_face(unsigned int face) const;

    /// On one of the 2^dim halves, rescaled. Bit d of @p child chooses the
    /// upper half along axis d.
    Bernstein
    on_child(unsigned int child) const;

    /// Lifts the coefficients that are zero just above it. The domain is where
    /// the level set is negative, and a root on a face would be found twice.
    Bernstein
    with_zeros_outside() const;

    /// Where it changes sign on the line through @p point along @p axis.
    using Roots = boost::container::small_vector<double, max_degree + 2>;
    Roots
    roots(Point<dim> point, unsigned int axis) const;

    double
    value(const Point<dim> &point, unsigned int component = 0) const override;

    Tensor<1, dim>
    gradient(const Point<dim> &point,
             unsigned int      component = 0) const override;

    dealii::SymmetricTensor<2, dim>
    hessian(const Point<dim> &point, unsigned int component = 0) const override;

  private:
    using Factors = std::array<double, max_degree + 1>;

    /// The @p order -th derivatives of the 1D basis.
    Factors
    basis(double x, unsigned int order) const;

    double
    derivative(const Point<dim> &point, const Index<dim> &orders) const;

    unsigned int
    stride(unsigned int direction) const;

    unsigned int        degree;
    std::vector<double> nodal_values;
    std::vector<double> coefficients;
  };
} // namespace cutwind

#endif
