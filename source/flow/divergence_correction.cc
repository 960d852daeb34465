#include <cutwind/flow/divergence_correction.h>

#include <numeric>

namespace cutwind
{
  template <int dim>
  DivergenceCorrection<dim>::DivergenceCorrection(const Space<dim>  &space,
                                                  const unsigned int degree)
    : basis(degree, space.whole_rule, space.geometry.grid.h)
  {
    const Tensor<1, dim> h    = space.geometry.grid.h;
    const Rule<dim>     &rule = space.whole_rule;
    const unsigned int   n    = basis.monomials.size();
    from_modes.reinit(n, dim * space.n_modes);
    for (unsigned int d = 0; d < dim; ++d)
      from_modes.add(integrate(basis.derivatives(rule.points,
                                                 {rule.size(),
                                                  face_normal<dim>(2 * d + 1)}),
                               rule.weights,
                               space.whole_basis.values(rule.points)),
                     1.,
                     0,
                     d * space.n_modes);

    const std::size_t n_points = face_gauss_rule(space.degree + 1, h, 0).size();
    from_sides.reinit(n, n_points * 2 * dim);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const Rule<dim> on_side = face_gauss_rule(space.degree + 1, h, side);
        from_sides.add(weighted_transpose(basis.values(on_side.points),
                                          on_side.weights),
                       1.,
                       0,
                       side * n_points);
      }

    // The coefficients of grad w are a row of from_modes over the volume. The
    // constant has no gradient, and no defect once the fluxes are balanced.
    Matrix stiffness = multiply(from_modes, transposed(from_modes));
    stiffness(0, 0)  = n > 1 ? stiffness(1, 1) : 1.;
    stiffness.gauss_jordan();
    to_modes = multiply(stiffness, from_modes);
  }

  template <int dim>
  void
  DivergenceCorrection<dim>::correct(std::vector<double> moments,
                                     double             *modes) const
  {
    for (std::size_t w = 1; w < moments.size(); ++w)
      moments[w] -= std::inner_product(modes,
                                       modes + from_modes.n(),
                                       &from_modes(w, 0),
                                       0.);
    for (std::size_t w = 1; w < moments.size(); ++w)
      for (std::size_t m = 0; m < to_modes.n(); ++m)
        modes[m] += moments[w] * to_modes(w, m);
  }

  template <int dim>
  void
  DivergenceCorrection<dim>::apply(const std::vector<Point<dim>> &points,
                                   const std::vector<double>     &fluxes,
                                   double                        *modes) const
  {
    const Matrix        values = basis.values(points);
    std::vector<double> moments(from_modes.m());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (std::size_t w = 0; w < moments.size(); ++w)
        moments[w] += fluxes[q] * values(q, w);
    correct(std::move(moments), modes);
  }

  template <int dim>
  void
  DivergenceCorrection<dim>::apply(const double *normal_values,
                                   double       *modes) const
  {
    std::vector<double> moments(from_modes.m());
    for (std::size_t w = 1; w < moments.size(); ++w)
      moments[w] = std::inner_product(normal_values,
                                      normal_values + from_sides.n(),
                                      &from_sides(w, 0),
                                      0.);
    correct(std::move(moments), modes);
  }

  CUTWIND_INSTANTIATE(class DivergenceCorrection);
} // namespace cutwind
