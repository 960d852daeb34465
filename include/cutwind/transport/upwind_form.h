#ifndef CUTWIND_TRANSPORT_UPWIND_FORM_H
#define CUTWIND_TRANSPORT_UPWIND_FORM_H

#include <cutwind/base/cache.h>

#include <cutwind/space/rough/data_rules.h>

#include <cutwind/flow/velocity.h>

#include <memory>
#include <vector>

namespace cutwind
{
  /// The integrals of the upwind form over one face. Rows belong to the
  /// element's test functions w. A matrix is empty where its weight is zero on
  /// all the face.
  template <int dim>
  struct FaceIntegrals
  {
    Face<dim> face;

    /// In 3D it is not kept, since it would take more memory than all the rest.
    FluxRule<dim> rule;

    /// int (beta.n)^+ u w and int (beta.n)^- u w, with the element's own u.
    Matrix outflow;
    Matrix inflow;

    /// int (beta.n)^- u w, with the neighbour's u. On the domain's boundary the
    /// columns are the values of g at `inflow_points` instead.
    Matrix upstream;

    /// The points at which the flow enters the domain, in global coordinates.
    std::vector<Point<dim>> inflow_points;
  };

  /// All terms of a(u, w) + l(w) for the test functions of one element E:
  ///
  ///   -int_E u beta.grad w + int_dE (beta.n)^+ u w - (beta.n)^- u_upstream w.
  template <int dim>
  struct ElementIntegrals
  {
    ElementId element;

    /// -int_E u beta.grad w
    Matrix transport;

    /// int_E w beta.grad m for the element's monomials m.
    Matrix advection_of_monomials;

    /// In the order of Geometry::faces.
    std::vector<FaceIntegrals<dim>> faces;

    /// The rules of all faces together.
    FluxRule<dim>
    around() const
    {
      FluxRule<dim> rule;
      for (const FaceIntegrals<dim> &face : faces)
        rule.append(face.rule);
      return rule;
    }
  };

  /// The integrals of the plain upwind scheme. The workers and the
  /// stabilizations all take them from here.
  template <int dim>
  class UpwindForm
  {
  public:
    /// With @p is_reversed it is the form of -beta. The @p inflow_rules must
    /// outlive it.
    UpwindForm(const Velocity<dim>  &velocity,
               const DataRules<dim> &inflow_rules,
               bool                  is_reversed = false);

    const Space<dim>     &space;
    const Velocity<dim>  &velocity;
    const DataRules<dim> &inflow_rules;

    /// Velocity::around() for the velocity of this form.
    std::vector<FluxRule<dim>>
    fluxes(ElementId element) const;

    /// Computed once and kept.
    const ElementIntegrals<dim> &
    integrals(ElementId element) const;

    /// The kept ones if there are any, or else new ones that are not kept.
    std::shared_ptr<const ElementIntegrals<dim>>
    borrow_integrals(ElementId element) const;

    /// Those on the box alone, for a regular element.
    ElementIntegrals<dim>
    integrals_on_box(ElementId element) const;

    /// Frees the integrals that were kept for the set-up.
    void
    release_memory() const
    {
      cache.clear();
    }

  private:
    ElementIntegrals<dim>
    integrate_element(ElementId element) const;

    FaceIntegrals<dim>
    integrate_face(ElementId        element,
                   const Face<dim> &face,
                   FluxRule<dim>    rule) const;

    /// Moves a boundary face's inflow data to the points of a finer rule, if it
    /// needs one.
    void
    refine_inflow(ElementId element, FaceIntegrals<dim> &integrals) const;

    FluxRule<dim>
    signed_rule(FluxRule<dim> rule) const;

    const double                 sign;
    Cache<ElementIntegrals<dim>> cache;
  };
} // namespace cutwind

#endif
