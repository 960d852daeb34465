#ifndef CUTWIND_TRANSPORT_DIFFUSION_H
#define CUTWIND_TRANSPORT_DIFFUSION_H

#include <cutwind/base/collective.h>

#include <cutwind/space/band.h>
#include <cutwind/space/laplacian.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/kernels/stencil.h>

#include <memory>

namespace cutwind
{
  /// The term D Laplace u, as the blend D int_0^1 d(P_s u, P_s w) ds of the
  /// Laplacian d between patches. The levels are those of dod-patch with the
  /// Laplacian's own rates, so that no patch is stiffer than a whole element.
  /// They depend on the geometry alone. The blend is symmetric, takes energy
  /// away, and needs no other term for its order.
  template <int dim>
  class Diffusion
  {
  public:
    /// Collective. The degree must be 1 or more. A patch may be @p omega times
    /// as stiff as a whole element.
    Diffusion(const Space<dim> &space,
              const Band       &band,
              double            diffusivity,
              double            omega);

    /// Collective. With rows for the elements in the sorted list @p wanted, and
    /// for all that stencil() does not cover.
    Blocks
    assemble(const std::vector<ElementId> &wanted = {}) const;

    kernels::Stencil
    stencil() const;

    /// The largest eigenvalue of minus the operator on a grid without boundary.
    double
    uncut_eigenvalue() const;

    /// Collective. The same on this mesh, by Lanczos's method, and the element
    /// in which its eigenvector is largest.
    Largest
    largest_eigenvalue(const Blocks &blocks) const;

  private:
    using Life    = typename Levels<dim>::Life;
    using Traces  = typename Laplacian<dim>::Traces;
    using Weights = typename Laplacian<dim>::Weights;

    void
    face_worker(ElementId element, const Face<dim> &face, CopyData &copy) const;

    void
    boundary_worker(ElementId        element,
                    const Face<dim> &face,
                    CopyData        &copy) const;

    double
    trace_constant(const Life &life) const;

    /// The blocks of du/dt on a regular element: for each side, and then its
    /// own.
    std::vector<Matrix>
    regular_blocks() const;

    const Space<dim>                        &space;
    const Band                              &band;
    const double                             diffusivity;
    const Laplacian<dim>                     laplacian;
    const double                             whole_constant;
    const std::unique_ptr<const Levels<dim>> levels;
    Cache<double>                            constants_of_patches;
    Cache<double>                            constants_of_elements;
  };
} // namespace cutwind

#endif
