#ifndef CUTWIND_FLOW_VELOCITY_H
#define CUTWIND_FLOW_VELOCITY_H

#include <cutwind/base/bulk_velocity.h>
#include <cutwind/base/cache.h>

#include <cutwind/flow/speeds.h>
#include <cutwind/flow/velocity_field.h>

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

  /// The velocity as the weak form sees it. Every term takes its fluxes from
  /// here.
  ///
  /// On whole elements and faces it is the field's L2 projection onto
  /// polynomials of the solution's degree. That takes few numbers to store, and
  /// keeps the moments on which the order, the mass balance and the
  /// preservation of constants rest.
  template <int dim>
  class Velocity
  {
  public:
    Velocity(const Space<dim>                         &space,
             std::unique_ptr<const VelocityField<dim>> field);

    const Space<dim>                               &space;
    const std::unique_ptr<const VelocityField<dim>> field;
    const Speeds                                    speeds;

    /// At the points of the element's rule.
    std::vector<Tensor<1, dim>>
    in_element(ElementId element) const;

    /// The rule on each of the element's faces, in their order. That of a wall
    /// is empty. The two elements at a face get opposite fluxes, to the last
    /// bit.
    std::vector<FluxRule<dim>>
    around(ElementId element) const;

    /// One of those, for a face on a side of the cell.
    FluxRule<dim>
    on_side(ElementId element, const Face<dim> &face) const;

    BulkVelocity
    bulk() const;

    /// Frees the projections that were kept for the set-up.
    void
    release_memory() const
    {
      projections.clear();
    }

  private:
    /// Writes the projection on a whole element, as [component][mode].
    void
    project_on_element(ElementId element, double *modes) const;

    /// Writes the projection of beta.n at the Gauss points of a whole face.
    void
    project_on_face(ElementId        element,
                    const Face<dim> &face,
                    double          *values) const;

    /// The first of these and the second on each lower side, for a whole
    /// element. They are computed for all its brick at once, and kept.
    const double *
    projection(ElementId element) const;

    void
    normal_values(ElementId        element,
                  const Face<dim> &face,
                  double          *values) const;

    /// Accurate rules, and the matrices that project values at their points.
    Rule<dim>                                       cell_rule;
    Matrix                                          cell_projection;
    std::array<FaceRule<dim>, 2 * std::size_t{dim}> face_rules;
    Matrix                                          to_face_points;

    Cache<std::vector<double>> projections;
  };
} // namespace cutwind

#endif
