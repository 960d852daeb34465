#ifndef CUTWIND_FLOW_MODELS_STOKES_H
#define CUTWIND_FLOW_MODELS_STOKES_H

#include <cutwind/flow/models/computed_field.h>

namespace cutwind
{
  /// Viscous flow: rho beta.grad beta - mu Laplace beta + grad p = 0 with div
  /// beta = 0. See StokesSystem, and PicardIteration for the first term. After
  /// the pressure, each element has a polynomial for each component of the
  /// velocity, and then those of a fixed inflow.
  template <int dim>
  class StokesField : public ComputedField<dim>
  {
  public:
    StokesField(const FlowParameters                         &parameters,
                const Passage<dim>                           &passage,
                const typename ComputedField<dim>::WallCache &walls)
      : ComputedField<dim>(parameters, passage, walls, true, {})
    {}

    std::optional<unsigned int>
    degree() const override
    {
      return this->space.degree;
    }



    std::vector<Tensor<1, dim>>
    friction(ElementId                          element,
             const std::vector<Point<dim>>     &points,
             const std::vector<Tensor<1, dim>> &normals,
             bool                               is_consistent) const override;

  private:
    using typename ComputedField<dim>::Judge;
    using typename ComputedField<dim>::Local;
    using typename ComputedField<dim>::Misfit;
    using typename ComputedField<dim>::Weights;
    using ComputedField<dim>::laplacian;

    using Solver = typename ComputedField<dim>::Solver;
    class ViscousSolver;

    std::unique_ptr<Solver>
    make_solver(const Passage<dim> &passage) override;

    /// The fixed normal velocity on an inlet. It is empty on any other face.
    std::vector<double>
    fixed_inflow(const Local         &local,
                 const Face<dim>     &face,
                 const FaceRule<dim> &rule) const;

    std::vector<Tensor<1, dim>>
    unit_velocity(const Local                   &local,
                  const std::vector<Point<dim>> &points) const override;

    /// The mean with the two sides' weights exchanged, which is what b(u, 1) =
    /// 0 conserves.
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

    /// See PicardIteration. There are no scales while the inlets fix the
    /// pressure.
    std::vector<double> inflow_scales;
    double              unit_density = 0.;
  };
} // namespace cutwind

#endif
