#ifndef CUTWIND_FLOW_VELOCITY_H
#define CUTWIND_FLOW_VELOCITY_H

#include <cutwind/base/cache.h>

#include <cutwind/mesh/element_table.h>

#include <cutwind/flow/bulk_velocity.h>
#include <cutwind/flow/divergence_correction.h>
#include <cutwind/flow/flux_rule.h>
#include <cutwind/flow/speeds.h>
#include <cutwind/flow/velocity_field.h>

#include <memory>
#include <vector>

namespace cutwind
{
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
             std::shared_ptr<const VelocityField<dim>> field);

    const Space<dim>                               &space;
    const std::shared_ptr<const VelocityField<dim>> field;
    Speeds                                          speeds;

    /// Whether the field within an element may not fit the fluxes around it.
    bool
    misses_walls(const ElementId element) const
    {
      return field->is_computed() ||
             (shifts && shifts->by_face.find(element) != nullptr);
    }

    /// Whether a face is an outlet of a computed flow. Nothing may enter there,
    /// since it would bring the data of the inlets. So beta.n is cut off at
    /// zero, and its shift is in proportion to it, in full at the largest
    /// speed.
    bool
    is_one_way(const Face<dim> &face) const
    {
      return !face.is_interior() && field->is_computed() &&
             space.geometry.boundary.parts[face.part].role ==
               Boundary::Role::outlet;
    }

    /// Collective. The last step of its construction, unless the field has a
    /// divergence of its own.
    void
    balance_with(Shifts<dim> shifts);

    /// Collective. Covers the elements within @p distance bricks of this
    /// rank's.
    void
    fetch(unsigned int distance) const;

    /// At some points of the element.
    std::vector<Tensor<1, dim>>
    in_element(ElementId element, const std::vector<Point<dim>> &points) const;

    /// Whether an open boundary runs through the element. It takes the
    /// quadrature's error in the net flux, so the element needs no shifts.
    bool
    is_open(ElementId element) const;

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

    /// Takes @p n values of beta.n on a face from the field's to the balanced
    /// ones.
    void
    shift(ElementId        element,
          const Face<dim> &face,
          unsigned int     f,
          double          *values,
          std::size_t      n) const;

    /// beta.n with its shift, times the weights of the face's rule.
    std::vector<double>
    fluxes_on(ElementId            element,
              const Face<dim>     &face,
              unsigned int         f,
              const FaceRule<dim> &rule) const;

    /// Writes the projection on a whole element, as [component][mode].
    void
    project_on_element(ElementId element, double *modes) const;

    /// Writes the projection of beta.n at the Gauss points of a whole face.
    void
    project_on_face(ElementId        element,
                    const Face<dim> &face,
                    double          *values) const;

    /// The results of project_on_element(), and of project_on_face() on each
    /// lower side. They are computed for all the element's brick at once, and
    /// kept. Null where that would not pay.
    const double *
    projection(ElementId element) const;

    /// These two project likewise, but take kept results if there are any.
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
