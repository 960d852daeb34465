#ifndef CUTWIND_FLOW_MODELS_DARCY_H
#define CUTWIND_FLOW_MODELS_DARCY_H

#include <cutwind/input/parameters/flow.h>

#include <cutwind/flow/models/computed_field.h>

namespace cutwind
{
  /// Darcy flow: beta = -kappa / mu grad p with div beta = 0, the pressure
  /// given on inlets and outlets, and no flux through the walls.
  template <int dim>
  class DarcyField : public ComputedField<dim>
  {
  public:
    DarcyField(const FlowParameters                         &parameters,
               const Passage<dim>                           &passage,
               const typename ComputedField<dim>::WallCache &walls);

    std::optional<unsigned int>
    degree() const override;

    /// Warns of the cells over which the permeability is averaged.
    void
    check(double speed, SetupReport &report) const override;



  private:
    using typename ComputedField<dim>::Judge;
    using typename ComputedField<dim>::Local;
    using typename ComputedField<dim>::Misfit;
    using typename ComputedField<dim>::Weights;
    using ComputedField<dim>::laplacian;

    using Solver = typename ComputedField<dim>::Solver;
    class PressureSolver;

    std::unique_ptr<Solver>
    make_solver(const Passage<dim> &passage) override;

    std::vector<Tensor<1, dim>>
    unit_velocity(const Local                   &local,
                  const std::vector<Point<dim>> &points) const override;

    /// -{kappa d_n p} + 2 H [p]. The plain mean of the velocity is far from
    /// conservative.
    std::vector<double>
    unit_flux(const Local                &local,
              const std::optional<Local> &across,
              const Face<dim>            &face,
              const FaceRule<dim>        &rule) const override;

    double
    face_misfit(const Local                &local,
                const std::optional<Local> &across,
                const Face<dim>            &face,
                const FaceRule<dim>        &rule) const override;

    Misfit
    own_misfit(const Local &local) const override;

    /// kappa times the drive, along a direction.
    std::vector<double>
    driven_flux(ElementId                      element,
                const std::vector<Point<dim>> &points,
                const Tensor<1, dim>          &direction) const;

    /// d(p, w) = l(w), where l has a column for a unit pressure on each
    /// opening. The drive is in the first.
    typename FlowMesh<dim>::Form
    weak_form(const FlowMesh<dim> &mesh) const;

    /// The permeability if it is constant. The Laplacian then has kappa = 1.
    const double constant_kappa;
  };
} // namespace cutwind

#endif
