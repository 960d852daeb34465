#ifndef CUTWIND_FLOW_MODELS_COMPUTED_FIELD_H
#define CUTWIND_FLOW_MODELS_COMPUTED_FIELD_H

#include <cutwind/input/parameters/flow.h>

#include <cutwind/flow/models/flow_mesh.h>
#include <cutwind/flow/velocity_field.h>

#include <optional>

namespace cutwind
{
  /// A velocity that a solver has found, as polynomials on each element of the
  /// passage.
  ///
  /// The equations are linear, so a model solves them for a unit pressure drop
  /// and a unit viscosity, and this class scales the result. Round a period the
  /// pressure is a periodic part, which is the unknown, minus x / L.
  template <int dim>
  class ComputedField : public VelocityField<dim>
  {
  public:
    using WallCache = typename Laplacian<dim>::WallCache;

    /// Collective. The Laplacian has this @p kappa, and a term on the walls if
    /// they @p fix_the_unknown. The cache is needed until misfits() is done.
    ComputedField(const FlowParameters &parameters,
                  const Passage<dim>   &passage,
                  const WallCache      &walls,
                  bool                  fix_the_unknown,
                  const Expression     &kappa);

    /// Collective. Solves the equations unless there is a @p stored solution,
    /// and sets the pressure drop, the permeability and the iterations in the
    /// report of the @p flow.
    void
    compute(const Passage<dim> &passage,
            const State        *stored,
            FlowReport         &flow,
            SetupReport        &report);

    /// How far an element's solution is from one of the equations, and how much
    /// its walls' distance from the true ones matters. Both are shares of the
    /// whole flow's dissipation Q dp, whose error they follow.
    struct Misfit
    {
      double scheme = 0.;
      double shape  = 0.;
    };

    /// Collective. One for each element of the passage.
    std::vector<Misfit>
    misfits(const Passage<dim> &passage) const;



    /// Q / dp
    double
    conductance() const
    {
      return unit_rate / parameters.viscosity;
    }

    State
    state() const final;

    std::vector<Tensor<1, dim>>
    values(const std::vector<ElementId>  &elements,
           const std::vector<Point<dim>> &points) const final;

    std::vector<double>
    normal_values(ElementId            element,
                  const Face<dim>     &face,
                  const FaceRule<dim> &rule) const final;

    std::vector<double>
    pressures(ElementId                      element,
              const std::vector<Point<dim>> &points) const final;

    bool
    is_computed() const final
    {
      return true;
    }

    bool
    is_affine() const final
    {
      return false;
    }

    void
    fetch(const unsigned int distance) const final
    {
      solution->fetch(distance);
    }

  protected:
    using Weights = typename Laplacian<dim>::Weights;

    /// The solution on one element, as FlowMesh::distribute gives it. Its first
    /// polynomial is the pressure.
    struct Local
    {
      ElementId element;
      ElementId patch;
      double    trace_constant;
      Matrix    coefficients;
    };

    /// Collective. Takes an iterate, and the net flux of each owned node. Tells
    /// whether it will do.
    using Judge = std::function<bool(ElementTable<dim>          iterate,
                                     const std::vector<double> &net_fluxes)>;

    /// Collective. Iterates until the judge is content, and returns how often.
    virtual unsigned int
    solve(const Passage<dim> &passage, const Judge &judge) const = 0;

    virtual std::vector<Tensor<1, dim>>
    unit_velocity(const Local                   &local,
                  const std::vector<Point<dim>> &points) const = 0;

    /// The scheme's own beta.n on a face that is no wall. On the boundary,
    /// nothing is @p across.
    virtual std::vector<double>
    unit_flux(const Local                &local,
              const std::optional<Local> &across,
              const Face<dim>            &face,
              const FaceRule<dim>        &rule) const = 0;

    /// The misfit for a unit pressure drop on a face but the Laplacian's walls.
    /// Both sides of an interior face count it in full.
    virtual double
    face_misfit(const Local                &local,
                const std::optional<Local> &across,
                const Face<dim>            &face,
                const FaceRule<dim>        &rule) const = 0;

    /// That on the walls and within the element.
    virtual Misfit
    own_misfit(const Local &local) const = 0;

    /// A row for each point, and a column for each polynomial.
    Matrix
    evaluate(const Local &local, const std::vector<Point<dim>> &points) const
    {
      const Basis<dim> &basis = space.basis(local.element);
      return multiply(basis.monomials.values(points),
                      multiply(basis.to_monomials, local.coefficients));
    }

    /// 1 on an inlet, and else 0.
    double
    boundary_pressure(const Face<dim> &face) const
    {
      return space.geometry.boundary.parts[face.part].role ==
                 Boundary::Role::inlet ?
               1. :
               0.;
    }

    const FlowParameters parameters;
    const Space<dim>     space;
    const Laplacian<dim> laplacian;

    /// Minus the gradient of the pressure's linear part.
    Tensor<1, dim> drive;

  private:
    /// Collective. What leaves through the exits.
    double
    rate(const Passage<dim> &passage) const;

    /// There is none where the fluid is at rest.
    std::optional<Local>
    local(ElementId element) const;

    std::optional<ElementTable<dim>> solution;
    unsigned int                     iterations     = 0;
    double                           unit_rate      = 0.;
    double                           velocity_scale = 1.;
    double                           pressure_scale = 1.;
  };
} // namespace cutwind

#endif
