#ifndef CUTWIND_FLOW_VELOCITY_H
#define CUTWIND_FLOW_VELOCITY_H

#include <cutwind/base/bulk_velocity.h>
#include <cutwind/base/cache.h>

#include <cutwind/flow/divergence_correction.h>
#include <cutwind/flow/speeds.h>
#include <cutwind/flow/velocity_field.h>

#include <cutwind/geometry/element_table.h>

#include <memory>
#include <vector>

namespace cutwind
{
  /// A rule on a part of an element's boundary, with beta.n in the weights.
  template <int dim>
  struct FluxRule
  {
    std::vector<Point<dim>> points;
    std::vector<double>     fluxes;

    /// The weights of (beta.n)^+ and of (beta.n)^-, both >= 0.
    std::vector<double>
    outflow() const;

    std::vector<double>
    inflow() const;

    /// The points at which the flow enters.
    FluxRule
    inflow_part() const;

    void
    append(const FluxRule &other);
  };

  /// Takes values at @p n_fine Gauss points along each axis of a face to those
  /// of their L2 projection at @p n Gauss points.
  Matrix
  face_projection(unsigned int face_dim, unsigned int n, unsigned int n_fine);

  /// What is added to the normal velocity of faces, so that no element has a
  /// net flux.
  template <int dim>
  struct Shifts
  {
    /// For each face of an element, outward. Most elements may have no entry.
    ElementTable<dim> by_face;
    bool              are_everywhere = false;

    /// The largest shift, and the largest net flux that is left, over all
    /// ranks.
    double largest           = 0.;
    double largest_remainder = 0.;
  };

  /// The velocity as the weak form sees it. Every term takes its fluxes from
  /// here.
  ///
  /// On whole elements and faces it is the field's L2 projection onto
  /// polynomials of the solution's degree. That takes few numbers to store, and
  /// keeps the moments on which the order, the mass balance and the
  /// preservation of constants rest. Once it is balanced, no element has a net
  /// flux, which is all that the scheme needs to keep constants and to add no
  /// energy. It answers for the owned elements, and for those that fetch() has
  /// covered.
  template <int dim>
  class Velocity
  {
  public:
    /// Collective.
    Velocity(const Space<dim>                         &space,
             std::unique_ptr<const VelocityField<dim>> field);

    const Space<dim>                               &space;
    const std::unique_ptr<const VelocityField<dim>> field;
    Speeds                                          speeds;

    /// Whether the field within an element may not fit the fluxes around it.
    bool
    misses_walls(const ElementId element) const
    {
      return field->is_computed() ||
             (shifts && shifts->by_face.find(element) != nullptr);
    }

    /// Collective. The last step of its construction, unless the field has a
    /// divergence of its own.
    void
    balance_with(Shifts<dim> shifts);

    /// Collective. Covers the elements within @p distance bricks of this
    /// rank's.
    void
    fetch(unsigned int distance) const;

    /// At the points of the element's rule.
    std::vector<Tensor<1, dim>>
    in_element(ElementId element) const;

    /// The rule on each of the element's faces, in their order. That of a wall
    /// is empty. The two elements at a face get opposite fluxes, to the last
    /// bit.
    std::vector<FluxRule<dim>>
    around(ElementId element) const;

    /// One of those. @p f is the face's place among the element's.
    FluxRule<dim>
    on_face(ElementId element, const Face<dim> &face, unsigned int f) const;

    /// The sum of all fluxes of a regular element, without asking the geometry.
    double
    net_flux_of_regular(ElementId element) const;

    /// It has the velocity times @p sign.
    BulkVelocity
    bulk(double sign = 1.) const;

    /// The owned elements on which bulk() is not the velocity, in rising order.
    std::vector<ElementId>
    exceptions_to_bulk() const;

    /// Frees the projections that were kept for the set-up.
    void
    release_memory() const
    {
      projections.clear();
    }

  private:
    bool
    is_affine() const
    {
      return field->is_affine() && !(shifts && shifts->are_everywhere);
    }

    double
    shift(ElementId element, unsigned int f) const;

    /// Writes the projection on a whole element, as [component][mode].
    void
    project_on_element(ElementId element, double *modes) const;

    /// Writes the projection of beta.n at the Gauss points of a whole face.
    void
    project_on_face(ElementId        element,
                    const Face<dim> &face,
                    double          *values) const;

    /// The first of these, and the second on each lower side, for a whole
    /// element. They are computed for all its brick at once, and kept. Null
    /// where that would not pay.
    const double *
    projection(ElementId element) const;

    /// The same results, from the kept ones if there are any.
    void
    modes(ElementId element, double *values) const;

    void
    normal_values(ElementId        element,
                  const Face<dim> &face,
                  double          *values) const;

    /// Writes beta.n with its shift on each side of a regular element in turn.
    void
    on_sides_of_regular(ElementId element, double *values) const;

    /// Accurate rules, and the matrices that project values at their points.
    Rule<dim>                                       cell_rule;
    Matrix                                          cell_projection;
    std::array<FaceRule<dim>, 2 * std::size_t{dim}> face_rules;
    Matrix                                          to_face_points;

    /// The weights of the scheme's rule on each side of a whole element in
    /// turn.
    std::vector<double> side_weights;

    Cache<std::vector<double>>               projections;
    std::optional<Shifts<dim>>               shifts;
    std::optional<DivergenceCorrection<dim>> correction;
  };
} // namespace cutwind

#endif
