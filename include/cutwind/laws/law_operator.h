#ifndef CUTWIND_LAWS_LAW_OPERATOR_H
#define CUTWIND_LAWS_LAW_OPERATOR_H

#include <cutwind/laws/data_states.h>
#include <cutwind/laws/point_states.h>
#include <cutwind/operator/operator.h>

namespace cutwind
{
  /// The right-hand side int_0^1 P_s^T L_s(P_s u) ds of a conservation law,
  /// where L_s is the plain DG rate on the nodes that live at the level s.
  class LawOperator : public Operator
  {
  public:
    LawOperator(const Equation &equation,
                PointStates    &states,
                OpenStates     &open);

    Budget
    apply(const Stage &stage, Vector &input, Vector &result) const override;

    /// Collective. The force on each of the first @p n_parts parts of
    /// Boundaries/Forces.
    std::vector<Coordinates>
    forces(Vector &solution, unsigned int n_parts) const;

  private:
    void
    advance_pack(const Stage  &stage,
                 const Vector &input,
                 std::uint32_t pack,
                 Vector       &result) const;

    /// Sets the node's rate of change, and books what crosses the boundary.
    void
    integrate_node(std::uint32_t         node,
                   const AlignedNumbers &given,
                   Budget               &budget) const;

    void
    advance_target(const Stage           &stage,
                   const Vector          &input,
                   const LawMesh::Target &target,
                   Vector                &result) const;

    const Equation &equation;
    PointStates    &states;
    OpenStates     &open;
    const LawMesh  &mesh;
    const Layout   &layout;

    /// [node][mode][component]
    mutable std::vector<double> rates;
  };
} // namespace cutwind

#endif
