#include <cutwind/flow/weak_divergence.h>

namespace cutwind
{
  template <int dim>
  WeakDivergence<dim>::WeakDivergence(const Space<dim> &space)
  {
    const Basis<dim>    &basis = space.whole_basis;
    const Tensor<1, dim> h     = space.geometry.grid.h;
    const unsigned int   n     = space.n_modes;

    const Rule<dim> cell = gauss_rule(space.degree + 1, h);
    from_modes.reinit(n, dim * n);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<Tensor<1, dim>> axis(cell.size(),
                                               face_normal<dim>(2 * d + 1));
        from_modes.add(integrate(basis.derivatives(cell.points, axis),
                                 cell.weights,
                                 basis.values(cell.points)),
                       -1. / product(h),
                       0,
                       d * n);
      }

    const std::size_t n_points = cell.size() / (space.degree + 1);
    from_faces.reinit(n, n_points * 2 * dim);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const Rule<dim> rule = gauss_rule(space.degree + 1, h, side);
        from_faces.add(weighted_transpose(basis.values(rule.points),
                                          rule.weights),
                       face_normal<dim>(side)[side / 2] / product(h),
                       0,
                       side * n_points);
      }
  }

  template struct WeakDivergence<1>;
  template struct WeakDivergence<2>;
  template struct WeakDivergence<3>;
} // namespace cutwind
