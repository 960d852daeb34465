#include <cutwind/base/exceptions.h>

#include <cutwind/linalg/krylov.h>
#include <cutwind/linalg/schur_complement.h>

#include <cutwind/mesh/components.h>

#include <cutwind/flow/models/stokes.h>
#include <cutwind/flow/models/stokes_system.h>

#include <deal.II/base/mpi.h>

namespace cutwind
{
  namespace
  {
    /// Without a wall or a tangential condition, nothing holds the fluid back.
    template <int dim>
    void
    require_walls(const Passage<dim> &passage)
    {
      const Geometry<dim> &geometry = passage.geometry;
      std::vector<double>  walls(passage.elements.size());
      for (std::size_t e = 0; e < walls.size(); ++e)
        for (const Face<dim> &face : geometry.faces(passage.elements[e]))
          walls[e] +=
            geometry.is_wall(face) && geometry.boundary.parts[face.part].role !=
                                        Boundary::Role::symmetry ?
              1. :
              0.;
      walls = Components(geometry, passage.elements).sums(walls);
      if (dealii::Utilities::MPI::max<unsigned int>(
            std::count(walls.begin(), walls.end(), 0.),
            geometry.communicator()) > 0)
        throw InputError(
          "Flow/Model: stokes needs a wall that holds the flow back, and the "
          "fluid touches none. Its rate would be infinite. If the shape has "
          "a wall, the mesh is too coarse to see it.");
    }

    /// For each node, the mean velocity that a unit force along each axis
    /// drives, if no pressure opposes it. A rough value will do.
    template <int dim>
    NodeVector
    local_permeabilities(const FlowMesh<dim>     &mesh,
                         const StokesSystem<dim> &system,
                         const Multigrid         &multigrid)
    {
      NodeVector force    = mesh.nodes.make_vector(dim * system.n);
      NodeVector velocity = force;
      for (unsigned int p = 0; p < mesh.nodes.n_owned() * dim; ++p)
        force.local_element(p * system.n) = mesh.volumes[p / dim];
      solve_by_cg(system.viscous,
                  multigrid,
                  force,
                  {"Preparing the Stokes solver", 1e-2},
                  velocity);

      NodeVector result = mesh.nodes.make_vector(1);
      for (unsigned int node = 0; node < mesh.nodes.n_owned(); ++node)
        {
          double sum = 0.;
          for (unsigned int c = 0; c < dim; ++c)
            sum += velocity.local_element((node * dim + c) * system.n);
          const double on_its_own =
            mesh.volumes[node] / system.viscous.diagonal_block(node)(0, 0);
          result.local_element(node) = std::max(sum / dim, on_its_own);
        }
      result.update_ghost_values();
      return result;
    }
  } // namespace

  template <int dim>
  unsigned int
  StokesField<dim>::solve(const Passage<dim> &passage, const Judge &judge) const
  {
    require_walls(passage);

    const FlowMesh<dim>     mesh(passage, laplacian, laplacian);
    const StokesSystem<dim> system(mesh, this->drive);
    laplacian.release_memory();

    const Multigrid       multigrid(system.viscous, dim);
    const SchurComplement schur(system.divergence,
                                system.prolongation,
                                system.conductances,
                                local_permeabilities(mesh, system, multigrid),
                                mesh.volumes,
                                mesh.anchors());

    NodeVectors right_hand_side(2);
    right_hand_side.block(0) = system.force;
    right_hand_side.block(1) = mesh.nodes.make_vector(system.n_pressure);
    right_hand_side.collect_sizes();
    NodeVectors     solution = right_hand_side;
    const LinearMap matrix{[&](NodeVectors &result, const NodeVectors &input) {
      system.viscous.vmult(result.block(0), input.block(0));
      system.gradient.vmult_add(result.block(0), input.block(1));
      system.divergence.vmult(result.block(1), input.block(0));
    }};
    const LinearMap preconditioner{
      [&](NodeVectors &result, const NodeVectors &input) {
        multigrid.vmult(result.block(0), input.block(0));
        schur.vmult(result.block(1), input.block(1));
      }};
    const auto polynomials_of = [&](const unsigned int node) {
      Matrix polynomials(system.n, 1 + dim);
      for (unsigned int i = 0; i < system.n_pressure; ++i)
        polynomials(i, 0) =
          solution.block(1).local_element(node * system.n_pressure + i);
      for (unsigned int i = 0; i < dim * system.n; ++i)
        polynomials(i % system.n, 1 + i / system.n) =
          solution.block(0).local_element(node * dim * system.n + i);
      return polynomials;
    };
    const auto accepts = [&]() {
      NodeVector divergence = right_hand_side.block(1);
      system.divergence.vmult(divergence, solution.block(0));
      return judge(mesh.distribute(polynomials_of),
                   first_of_each(divergence, system.n_pressure));
    };
    return solve_by_minres(matrix,
                           preconditioner,
                           right_hand_side,
                           {"Solving for Stokes flow",
                            this->parameters.tolerance,
                            accepts},
                           solution);
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  StokesField<dim>::unit_velocity(const Local                   &local,
                                  const std::vector<Point<dim>> &points) const
  {
    const Matrix                values = this->evaluate(local, points);
    std::vector<Tensor<1, dim>> result(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned int d = 0; d < dim; ++d)
        result[q][d] = values(q, 1 + d);
    return result;
  }

  template <int dim>
  std::vector<double>
  StokesField<dim>::unit_flux(const Local                &local,
                              const std::optional<Local> &across,
                              const Face<dim>            &face,
                              const FaceRule<dim>        &rule) const
  {
    std::vector<Tensor<1, dim>> beta = unit_velocity(local, rule.points);
    if (across)
      {
        const std::vector<Tensor<1, dim>> other = unit_velocity(
          *across, this->space.geometry.seen_from_neighbor(face, rule.points));
        const Weights mean(local.trace_constant, across->trace_constant);
        for (std::size_t q = 0; q < rule.size(); ++q)
          beta[q] = mean.other * beta[q] + mean.own * other[q];
      }

    std::vector<double> result(rule.size());
    for (std::size_t q = 0; q < rule.size(); ++q)
      result[q] = beta[q] * rule.normals[q];
    return result;
  }

  // 2 H [beta]^2, where the boundary counts the part of beta that it fixes.
  template <int dim>
  double
  StokesField<dim>::face_misfit(const Local                &local,
                                const std::optional<Local> &across,
                                const Face<dim>            &face,
                                const FaceRule<dim>        &rule) const
  {
    const Geometry<dim>              &geometry = this->space.geometry;
    const std::vector<Tensor<1, dim>> beta = unit_velocity(local, rule.points);
    const std::vector<Tensor<1, dim>> other =
      across ?
        unit_velocity(*across, geometry.seen_from_neighbor(face, rule.points)) :
        beta;
    double sum = 0.;
    for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const Tensor<1, dim> normal_part =
          (beta[q] * rule.normals[q]) * rule.normals[q];
        const Tensor<1, dim> jump =
          across ?
            beta[q] - other[q] :
            (geometry.is_wall(face) ? normal_part : beta[q] - normal_part);
        sum += rule.weights[q] * jump.norm_square();
      }
    return 2. * sum *
           (across ?
              Weights(local.trace_constant, across->trace_constant).penalty :
              local.trace_constant);
  }

  // 2 C beta^2 on the walls. By Hadamard's formula, a wall that moves changes
  // the dissipation by the square of its shear.
  template <int dim>
  typename StokesField<dim>::Misfit
  StokesField<dim>::own_misfit(const Local &local) const
  {
    const auto &walls = laplacian.walls(local.element);
    return {2. * local.trace_constant *
              quadratic_form(walls.values, local.coefficients, 1),
            walls.displacement *
              quadratic_form(walls.fluxes, local.coefficients, 1)};
  }



  CUTWIND_INSTANTIATE(class StokesField);
} // namespace cutwind
