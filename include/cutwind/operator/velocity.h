#ifndef CUTWIND_OPERATOR_VELOCITY_H
#define CUTWIND_OPERATOR_VELOCITY_H

#include <cutwind/base/bulk_velocity.h>
#include <cutwind/base/results.h>

#include <cutwind/space/space.h>

#include <vector>

namespace cutwind
{
  /// A rule on a part of a cell's boundary, with beta.n in the weights.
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

  /// The velocity as the weak form sees it. On whole cells and faces it is the
  /// L2 projection onto polynomials of the solution's degree. That takes few
  /// numbers to store, and keeps the moments on which the order, the mass
  /// balance and the preservation of constants rest.
  template <int dim>
  class Velocity
  {
  public:
    Velocity(const Space<dim> &space, std::vector<Expression> components);

    const std::vector<Expression> components;

    /// The field itself, at global points.
    std::vector<Tensor<1, dim>>
    at(const std::vector<Point<dim>> &points) const;

    /// The field itself, at points measured from a cell's origin.
    std::vector<Tensor<1, dim>>
    at(CellId cell, const std::vector<Point<dim>> &points) const;

    /// At the points of the cell's rule.
    std::vector<Tensor<1, dim>>
    in_cell(CellId cell) const;

    /// The two cells at a face get opposite fluxes, to the last bit.
    FluxRule<dim>
    on_face(CellId cell, unsigned int face) const;

    /// On the embedded boundary of a cut cell. Flux that is mere round-off is
    /// dropped, and the quadrature's error in the cell's net flux, which must
    /// be zero, is taken out. @p faces is the flux through all its faces.
    FluxRule<dim>
    on_surface(CellId cell, const FluxRule<dim> &faces) const;

    BulkVelocity
    bulk() const;

  private:
    /// Its coordinate, the same for both cells. A periodic face lies at the
    /// lower end of the box.
    double
    position_of_face(CellId cell, unsigned int face) const;

    /// Component @p face / 2 at points on that face.
    std::vector<double>
    normal_component(CellId                  cell,
                     unsigned int            face,
                     std::vector<Point<dim>> points) const;

    /// The same at the Gauss points of a whole face, after projection.
    std::vector<double>
    projected_on_face(CellId cell, unsigned int face) const;

    /// Shifts the normal velocity on a cut face so that it carries the flux up
    /// to the true wall. The wall of an interpolant of degree 1 would hold back
    /// much of the flow through a small cell.
    void
    reach_true_wall(CellId               cell,
                    unsigned int         face,
                    const Rule<dim>     &rule,
                    std::vector<double> &values) const;

    /// The projection on a whole cell, as [component][mode].
    Matrix
    modes(CellId cell) const;

    const Space<dim> &space;
    bool              is_affine;

    /// Accurate rules, and the matrices that project values at their points.
    Rule<dim>                  cell_rule;
    Matrix                     cell_projection;
    std::array<Rule<dim>, dim> face_rules;
    Matrix                     face_projection;
  };
} // namespace cutwind

#endif
