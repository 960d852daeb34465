#ifndef CUTWIND_FLOW_MODELS_PROJECTED_FIELD_H
#define CUTWIND_FLOW_MODELS_PROJECTED_FIELD_H

#include <cutwind/flow/models/computed_flow.h>

namespace cutwind
{
  /// A flow as the tracer's mesh sees it, if it is refined or if its
  /// polynomials alone do not restore it. Each element has the L2 fit to the
  /// pressure and the velocity on its leaves. Each face has the mean of the
  /// velocities on its two sides, plus the constant that gives it the flux of
  /// the leaves' faces. So the elements' net fluxes are those of the refined
  /// flow.
  template <int dim>
  class ProjectedField : public VelocityField<dim>
  {
  public:
    /// Collective. @p passage is that of the unrefined mesh.
    ProjectedField(const ComputedFlow<dim> &flow,
                   const Passage<dim>      &passage,
                   unsigned int             degree,
                   const FlowReport        &report);

    /// Collective. Reads what state() gave, and the @p report's part in it.
    ProjectedField(const State        &stored,
                   const Passage<dim> &passage,
                   unsigned int        degree,
                   FlowReport         &report);

    std::vector<Tensor<1, dim>>
    values(const std::vector<ElementId>  &elements,
           const std::vector<Point<dim>> &points) const override;

    std::vector<double>
    normal_values(ElementId            element,
                  const Face<dim>     &face,
                  const FaceRule<dim> &rule) const override;

    std::vector<double>
    pressures(ElementId                      element,
              const std::vector<Point<dim>> &points) const override;

    bool
    is_computed() const override
    {
      return true;
    }

    State
    state() const override;

    std::optional<unsigned int>
    degree() const override
    {
      return space.degree;
    }

    bool
    is_affine() const override
    {
      return false;
    }

    void
    fetch(const unsigned int distance) const override
    {
      records->fetch(distance);
    }

  private:
    /// The pressure and the velocity, with a row for each point. They are zero
    /// where the fluid is at rest.
    Matrix
    evaluate(ElementId element, const std::vector<Point<dim>> &points) const;

    /// The coefficients of those on an element.
    Matrix
    fit(const ComputedFlow<dim>      &flow,
        ElementId                     element,
        const std::vector<ElementId> &leaves) const;

    /// beta.n without its constant.
    std::vector<double>
    mean_normal_values(ElementId            element,
                       const Face<dim>     &face,
                       const FaceRule<dim> &rule) const;

    /// The number in a record that holds the constant of a face.
    std::size_t
    entry_of(ElementId element, const Face<dim> &face) const;

    const Space<dim>  space;
    const std::size_t n_coefficients;

    /// For each element of the passage, its coefficients and then the constant
    /// of each face. A checkpoint needs one length for all.
    std::optional<ElementTable<dim>> records;
    State                            header;
  };
} // namespace cutwind

#endif
