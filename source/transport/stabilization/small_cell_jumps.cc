#include <cutwind/transport/stabilization/small_cell_jumps.h>

namespace cutwind
{
  template <int dim>
  SmallCellJumps<dim>::SmallCellJumps(const UpwindForm<dim> &form,
                                      const ElementId        element)
    : trajectories(form, element)
    , form(form)
    , element(element)
  {
    for (const FaceIntegrals<dim> &face : form.integrals(element).faces)
      if (!face.upstream.empty())
        {
          const Jump part = trace(face.rule, element, face.rule.points);
          accumulate(own.value, -1., part.value);
          accumulate(own.derivative, -1., part.derivative);
          if (face.face.is_interior())
            neighbors.emplace_back(face.face.neighbor,
                                   trace(face.rule,
                                         face.face.neighbor,
                                         form.space.geometry.seen_from_neighbor(
                                           face.face, face.rule.points)));
          else
            boundaries.emplace_back(face.inflow_points,
                                    data(face.rule.inflow_part()));
        }
  }

  template <int dim>
  Matrix
  SmallCellJumps<dim>::Jump::tested(const Test &test) const
  {
    Matrix block = multiply(test.j0, value);
    accumulate(block, 1., multiply(test.j1, derivative));
    return block;
  }

  template <int dim>
  typename SmallCellJumps<dim>::Jump
  SmallCellJumps<dim>::trace(const FluxRule<dim>           &rule,
                             const ElementId                source,
                             const std::vector<Point<dim>> &points) const
  {
    std::vector<Tensor<1, dim>> directions =
      form.velocity.field->values({element}, rule.points);
    for (Tensor<1, dim> &direction : directions)
      if (direction.norm() > 0.)
        direction /= direction.norm();

    const Basis<dim> &basis = form.space.basis(source);
    return {trajectories.extend(rule, basis.values(points)),
            trajectories.extend(rule, basis.derivatives(points, directions))};
  }

  template <int dim>
  typename SmallCellJumps<dim>::Jump
  SmallCellJumps<dim>::data(const FluxRule<dim> &inflow_rule) const
  {
    const std::vector<Tensor<1, dim>> beta =
      form.velocity.field->values({element}, inflow_rule.points);
    const Matrix values = Matrix::identity(beta.size());
    Matrix       derivatives(beta.size());
    for (std::size_t q = 0; q < beta.size(); ++q)
      derivatives(q, q) = beta[q].norm() > 0. ? -1. / beta[q].norm() : 0.;
    return {trajectories.extend(inflow_rule, values),
            trajectories.extend(inflow_rule, derivatives)};
  }

  template <int dim>
  void
  SmallCellJumps<dim>::of_upstream(
    const Test                                         &test,
    CopyData                                           &copy,
    const std::function<void(Operand, const Matrix &)> &add) const
  {
    for (const auto &[neighbor, jump] : neighbors)
      add(Operand::of(neighbor), jump.tested(test));
    for (const auto &[points, jump] : boundaries)
      {
        if (!test.j0.empty())
          add(copy.make_load(points, multiply(test.j0, jump.value)),
              copy.identity());
        if (!test.j1.empty() && form.space.degree > 0)
          add(copy.make_load(points, multiply(test.j1, jump.derivative), true),
              copy.identity());
      }
  }

  CUTWIND_INSTANTIATE(class SmallCellJumps);
} // namespace cutwind
