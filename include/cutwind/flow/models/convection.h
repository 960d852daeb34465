#ifndef CUTWIND_FLOW_MODELS_CONVECTION_H
#define CUTWIND_FLOW_MODELS_CONVECTION_H

#include <cutwind/flow/models/flow_mesh.h>
#include <cutwind/linalg/block_matrix.h>

namespace cutwind
{
  /// The convective form on the patches of a FlowMesh, for each component:
  ///
  ///     c(beta; u, v) = 1/2 sum_G int_G (beta.grad u) v - (beta.grad v) u
  ///       + 1/2 sum_F int_F {beta}.n (u_b v_a - u_a v_b) + |{beta}.n| [u] [v],
  ///
  /// with n from a to b, and the mean that conserves mass. On an opening the
  /// last term is |beta.n| u v / 2. So c(beta; u, u) >= 0 for any beta, with
  /// backflow too. It keeps what the rules give, so that a new beta costs
  /// little.
  template <int dim>
  class Convection
  {
  public:
    /// Collective.
    explicit Convection(const FlowMesh<dim> &mesh);

    /// Collective. Sets the @p matrix for a @p velocity, times the @p density.
    /// On inlet i, beta is scales[i] times the normal part of @p inflow. That
    /// adds int |beta.n| beta.v to the @p load.
    void
    assemble(double                     density,
             const NodeVector          &velocity,
             const NodeVector          &inflow,
             const std::vector<double> &scales,
             BlockMatrix               &matrix,
             NodeVector                &load) const;

  private:
    struct Side
    {
      /// The node across, or else the opening.
      unsigned int                other;
      double                      own_share;
      std::vector<double>         weights;
      std::vector<Tensor<1, dim>> normals;

      /// The bases at the points. The second is empty on an opening.
      Matrix own;
      Matrix across;
    };

    struct Node
    {
      /// Takes beta by [component][mode] to the volume terms below the
      /// diagonal. Whole cells share one.
      std::shared_ptr<const Matrix> volume;
      std::vector<Side>             sides;
    };

    Matrix
    volume_terms(ElementId element) const;

    void
    add_side(unsigned int               node,
             const Side                &side,
             double                     density,
             const double              *velocity,
             const double              *inflow,
             const std::vector<double> &scales,
             BlockMatrix               &matrix,
             double                    *load) const;

    const FlowMesh<dim> &mesh;
    const unsigned int   n;
    std::vector<Node>    nodes;
  };
} // namespace cutwind

#endif
