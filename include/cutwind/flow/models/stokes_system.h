#ifndef CUTWIND_FLOW_MODELS_STOKES_SYSTEM_H
#define CUTWIND_FLOW_MODELS_STOKES_SYSTEM_H

#include <cutwind/linalg/block_matrix.h>

#include <cutwind/flow/models/flow_mesh.h>

namespace cutwind
{
  /// The discrete Stokes equations for a unit viscosity, on the patches of a
  /// FlowMesh:
  ///
  ///   d(u, v) + b(v, p) = int drive.v - int_inlets v.n,   b(u, q) = 0,
  ///   b(v, q) = sum_G int_G v.grad q - sum_F int_F [q] {v}.n.
  ///
  /// The mean {v} has the weights of the two sides exchanged. Walls have no
  /// term in b, so it conserves mass and ignores a constant pressure even where
  /// a boundary does not quite close.
  ///
  /// d is the Laplacian for each component, and the pressure has one degree
  /// less. Walls fix the whole velocity, planes of symmetry its normal part,
  /// and inlets and outlets its tangential part and the normal stress.
  template <int dim>
  struct StokesSystem
  {
    /// Collective.
    StokesSystem(const FlowMesh<dim> &mesh, const Tensor<1, dim> &drive);

    /// The modes of a velocity component, and of the pressure.
    const unsigned int n;
    const unsigned int n_pressure;

    /// A, B^T and B.
    BlockMatrix viscous;
    BlockMatrix gradient;
    BlockMatrix divergence;
    NodeVector  force;

    /// See SchurComplement.
    BlockMatrix conductances;
    BlockMatrix prolongation;

  private:
    /// Which of the above a block goes to.
    enum Target : unsigned int
    {
      to_viscous,
      to_coupling,
      to_gradient,
      to_divergence,
      to_force,
      to_conductances,
      to_slopes
    };

    void
    cell_worker(ElementId element, CopyData &copy) const;

    void
    face_worker(ElementId element, const Face<dim> &face, CopyData &copy) const;

    void
    boundary_worker(ElementId        element,
                    const Face<dim> &face,
                    CopyData        &copy) const;

    void
    add(Target        target,
        ElementId     test,
        ElementId     trial,
        double        factor,
        const Matrix &block,
        CopyData     &copy) const;

    /// Adds a term of b with the velocity and the pressure on one patch, to B^T
    /// and to B.
    void
    add_pressure_term(ElementId     element,
                      double        factor,
                      const Matrix &block,
                      CopyData     &copy) const;

    void
    copier(const CopyData::Block &block);

    /// Gives each node the slope for which int grad p = int_dG {p} n.
    void
    find_prolongation();

    /// For each node, int d_c q_i for its linear functions q_i.
    std::vector<Matrix> slopes;

    const FlowMesh<dim> &mesh;
    const Tensor<1, dim> drive;
  };
} // namespace cutwind

#endif
