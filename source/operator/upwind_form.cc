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
    impose_divergence_theorem(ElementIntegrals<dim> &integrals)
    {
      Matrix &transport = integrals.transport;
      Matrix  flux(transport.m());
      for (const FaceIntegrals<dim> &face : integrals.faces)
        {
          accumulate(flux, 1., face.outflow);
          accumulate(flux, -1., face.inflow);
        }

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
  UpwindForm<dim>::UpwindForm(const Velocity<dim> &velocity)
    : space(velocity.space)
    , velocity(velocity)
  {}

  template <int dim>
  const ElementIntegrals<dim> &
  UpwindForm<dim>::integrals(const ElementId element) const
  {
    return cache.get(element, [&]() { return integrate_element(element); });
  }

  template <int dim>
  std::shared_ptr<const ElementIntegrals<dim>>
  UpwindForm<dim>::borrow_integrals(const ElementId element) const
  {
    if (const ElementIntegrals<dim> *kept = cache.find(element))
      return {kept, [](const ElementIntegrals<dim> *) {}};
    return std::make_shared<const ElementIntegrals<dim>>(
      integrate_element(element));
  }

  template <int dim>
  FaceIntegrals<dim>
  UpwindForm<dim>::integrate_face(const ElementId  element,
                                  const Face<dim> &face,
                                  FluxRule<dim>    rule) const
  {
    const Matrix              values = space.basis(element).values(rule.points);
    const std::vector<double> inflow = rule.inflow();

    FaceIntegrals<dim> result;
    result.face    = face;
    result.outflow = integrate(values, rule.outflow(), values);
    result.inflow  = integrate(values, inflow, values);
    if (face.is_interior() && !result.inflow.empty())
      result.upstream =
        integrate(values,
                  inflow,
                  space.basis(face.neighbor)
                    .values(
                      space.geometry.seen_from_neighbor(face, rule.points)));
    else if (!result.inflow.empty())
      {
        const FluxRule<dim> part = rule.inflow_part();
        result.upstream =
          weighted_transpose(space.basis(element).values(part.points),
                             part.inflow());
        result.inflow_points =
          space.geometry.grid.to_global(element, part.points);
      }
    result.rule = std::move(rule);
    return result;
  }

  template <int dim>
  ElementIntegrals<dim>
  UpwindForm<dim>::integrals_on_box(const ElementId element) const
  {
    ElementIntegrals<dim> result;
    result.element = element;
    for (const Face<dim> &face : space.geometry.faces(element))
      result.faces.push_back(
        face.is_interior() ?
          FaceIntegrals<dim>() :
          integrate_face(element,
                         face,
                         velocity.on_face(element, face, face.side)));
    return result;
  }

  template <int dim>
  ElementIntegrals<dim>
  UpwindForm<dim>::integrate_element(const ElementId element) const
  {
    const Basis<dim> &basis = space.basis(element);
    const Rule<dim>  &rule  = space.rule(element);

    ElementIntegrals<dim> result;
    result.element = element;
    result.advection_of_monomials =
      integrate(basis.values(rule.points),
                rule.weights,
                basis.monomials.derivatives(rule.points,
                                            velocity.in_element(element)));
    accumulate(result.transport,
               -1.,
               transposed(
                 multiply(result.advection_of_monomials, basis.to_monomials)));

    const Faces<dim>           faces = space.geometry.faces(element);
    std::vector<FluxRule<dim>> rules = velocity.around(element);
    result.faces.reserve(faces.size());
    for (std::size_t f = 0; f < faces.size(); ++f)
      result.faces.push_back(
        integrate_face(element, faces[f], std::move(rules[f])));

    if (space.geometry.location(element) == Location::cut)
      impose_divergence_theorem(result);
    return result;
  }

  template class UpwindForm<1>;
  template class UpwindForm<2>;
  template class UpwindForm<3>;
} // namespace cutwind
