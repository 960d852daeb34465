#include <cutwind/transport/stabilization/trajectories.h>

namespace cutwind
{
  template <int dim>
  Trajectories<dim>::Trajectories(const UpwindForm<dim> &form,
                                  const CellId           cell)
    : basis(1, form.space.rule(cell), form.space.geometry.grid.h)
  {
    const FluxRule<dim> around      = form.integrals(cell).around();
    const Matrix        on_boundary = basis.values(around.points);

    const Rule<dim>                  &rule = form.space.rule(cell);
    const std::vector<Tensor<1, dim>> beta =
      form.velocity.in_element(cell, rule.points);
    const Matrix values = basis.values(rule.points);

    // a_E(v, w) = -int_E v beta.grad w + int_dE (beta.n)^+ v w
    accumulate(inverse,
               -1.,
               integrate(basis.derivatives(rule.points, beta),
                         rule.weights,
                         values));
    accumulate(inverse,
               1.,
               integrate(on_boundary, around.outflow(), on_boundary));
    inverse.gauss_jordan();

    // The distance to the outflow solves -beta.grad l = |beta| with l = 0
    // there. That problem runs against the flow, so its matrix is the
    // transpose.
    Matrix speed(rule.size(), 1);
    for (std::size_t q = 0; q < rule.size(); ++q)
      speed(q, 0) = beta[q].norm();
    const Matrix distance =
      multiply_transposed(inverse, integrate(values, rule.weights, speed));
    length_coefficients = extend(around, multiply(on_boundary, distance));
  }

  template <int dim>
  Matrix
  Trajectories<dim>::extend(const FluxRule<dim> &rule, const Matrix &data) const
  {
    return multiply(inverse,
                    integrate(basis.values(rule.points), rule.inflow(), data));
  }

  template <int dim>
  std::vector<double>
  Trajectories<dim>::times_length(std::vector<double>            weights,
                                  const std::vector<Point<dim>> &points) const
  {
    const Matrix length = multiply(basis.values(points), length_coefficients);
    for (std::size_t q = 0; q < points.size(); ++q)
      weights[q] *= length(q, 0);
    return weights;
  }

  CUTWIND_INSTANTIATE(class Trajectories);
} // namespace cutwind
