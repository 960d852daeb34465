#include <cutwind/operator/upwind_form.h>

namespace cutwind
{
  namespace
  {
    /// The transport matrix V obeys V + V^T = -int_dE (beta.n) u w, and its
    /// first row is zero. Taking its symmetric part from there keeps constants
    /// and adds no energy, whatever the error of a curved or a tiny rule.
    template <int dim>
    void
    impose_divergence_theorem(CellIntegrals<dim> &integrals)
    {
      Matrix    &transport = integrals.transport;
      Matrix     flux(transport.m());
      const auto add = [&flux](const FaceIntegrals<dim> &face) {
        accumulate(flux, 1., face.outflow);
        accumulate(flux, -1., face.inflow);
      };
      add(integrals.boundary);
      for (const FaceIntegrals<dim> &face : integrals.faces)
        add(face);

      for (std::size_t i = 1; i < transport.m(); ++i)
        {
          transport(i, 0) = -flux(i, 0);
          for (std::size_t j = 1; j <= i; ++j)
            {
              const double skew = (transport(i, j) - transport(j, i)) / 2.;
              transport(i, j)   = skew - flux(i, j) / 2.;
              transport(j, i)   = -skew - flux(i, j) / 2.;
            }
        }
    }
  } // namespace

  template <int dim>
  UpwindForm<dim>::UpwindForm(const Space<dim>    &space,
                              const Velocity<dim> &velocity)
    : space(space)
    , velocity(velocity)
  {}

  template <int dim>
  const CellIntegrals<dim> &
  UpwindForm<dim>::integrals(const CellId cell) const
  {
    return cache.get(cell, [&]() { return integrate_cell(cell); });
  }

  template <int dim>
  std::shared_ptr<const CellIntegrals<dim>>
  UpwindForm<dim>::borrow_integrals(const CellId cell) const
  {
    if (const CellIntegrals<dim> *kept = cache.find(cell))
      return {kept, [](const CellIntegrals<dim> *) {}};
    return std::make_shared<const CellIntegrals<dim>>(integrate_cell(cell));
  }

  template <int dim>
  std::vector<Point<dim>>
  UpwindForm<dim>::seen_from_neighbor(const CellId            neighbor,
                                      const unsigned int      face,
                                      std::vector<Point<dim>> points) const
  {
    for (Point<dim> &point : points)
      point[face / 2] =
        face % 2 == 0 ? space.geometry.grid.size(neighbor)[face / 2] : 0.;
    return points;
  }

  template <int dim>
  bool
  UpwindForm<dim>::is_open_boundary(const CellId       cell,
                                    const unsigned int face) const
  {
    const auto kind = space.geometry.face(cell, face).kind;
    return kind == Face<dim>::Kind::box ||
           (kind == Face<dim>::Kind::embedded && !space.geometry.has_walls);
  }

  template <int dim>
  FaceIntegrals<dim>
  UpwindForm<dim>::integrate_face(const CellId                cell,
                                  FluxRule<dim>               rule,
                                  const std::optional<CellId> neighbor,
                                  const unsigned int          face) const
  {
    const Matrix              values = space.basis(cell).values(rule.points);
    const std::vector<double> inflow = rule.inflow();

    FaceIntegrals<dim> result;
    result.neighbor = neighbor;
    result.outflow  = integrate(values, rule.outflow(), values);
    result.inflow   = integrate(values, inflow, values);

    if (neighbor && !result.inflow.empty())
      result.upstream =
        integrate(values,
                  inflow,
                  space.basis(*neighbor).values(
                    seen_from_neighbor(*neighbor, face, rule.points)));
    else if (!result.inflow.empty())
      {
        const FluxRule<dim> part = rule.inflow_part();
        result.upstream =
          weighted_transpose(space.basis(cell).values(part.points),
                             part.inflow());
        result.inflow_points = space.geometry.grid.to_global(cell, part.points);
      }

    result.rule = std::move(rule);
    return result;
  }

  template <int dim>
  FaceIntegrals<dim>
  UpwindForm<dim>::boundary_integrals(const CellId cell) const
  {
    FluxRule<dim> rule;
    for (unsigned int face = 0; face < 2 * dim; ++face)
      if (is_open_boundary(cell, face))
        rule.append(velocity.on_face(cell, face));
    return integrate_face(cell, std::move(rule));
  }

  template <int dim>
  CellIntegrals<dim>
  UpwindForm<dim>::integrate_cell(const CellId cell) const
  {
    const Geometry<dim> &geometry = space.geometry;
    const Basis<dim>    &basis    = space.basis(cell);
    const Rule<dim>     &rule     = space.rule(cell);

    CellIntegrals<dim> result;
    result.advection_of_monomials =
      integrate(basis.values(rule.points),
                rule.weights,
                basis.monomials.derivatives(rule.points,
                                            velocity.in_cell(cell)));
    accumulate(result.transport,
               -1.,
               transposed(
                 multiply(result.advection_of_monomials, basis.to_monomials)));

    FluxRule<dim> all_around;
    FluxRule<dim> open_boundary;
    for (unsigned int f = 0; f < 2 * dim; ++f)
      {
        FluxRule<dim> face_rule = velocity.on_face(cell, f);
        all_around.append(face_rule);
        if (is_open_boundary(cell, f))
          open_boundary.append(face_rule);
        else if (const Face<dim> face = geometry.face(cell, f);
                 face.kind == Face<dim>::Kind::interior)
          result.faces[f] =
            integrate_face(cell, std::move(face_rule), face.neighbor, f);
      }

    const bool is_cut = geometry.location(cell) == Location::cut;
    if (is_cut && !geometry.has_walls)
      open_boundary.append(velocity.on_surface(cell, all_around));
    result.boundary = integrate_face(cell, std::move(open_boundary));
    if (is_cut)
      impose_divergence_theorem(result);
    return result;
  }

  template class UpwindForm<1>;
  template class UpwindForm<2>;
  template class UpwindForm<3>;
} // namespace cutwind
