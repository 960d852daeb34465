#ifndef CUTWIND_TRANSPORT_STABILIZATION_SMALL_CELL_JUMPS_H
#define CUTWIND_TRANSPORT_STABILIZATION_SMALL_CELL_JUMPS_H

#include <cutwind/space/copy_data.h>

#include <cutwind/transport/stabilization/trajectories.h>

#include <vector>

namespace cutwind
{
  /// The jumps [u] = u_upstream - u and [d_tau u] on the inflow faces of one
  /// small cell, carried into it by the trajectory operator T. They are what
  /// the paper's J^0 and J^1 read; dod_trajectory.cc has what they are tested
  /// with.
  template <int dim>
  class SmallCellJumps
  {
  public:
    SmallCellJumps(const UpwindForm<dim> &form, ElementId element);

    /// How some test functions w see a jump. J^0 is j0 T[u], and J^1 is j1
    /// T[d_tau u], with a row for each w and a column for each function of
    /// `trajectories.basis`.
    struct Test
    {
      Matrix j0;
      Matrix j1;
    };

    /// J^0 + J^1 for the cell's own unknowns.
    Matrix
    of_own(const Test &test) const
    {
      return own.tested(test);
    }

    /// Calls @p add with J^0 + J^1 for each upstream neighbour, and for the
    /// inflow data, whose loads go to @p copy.
    void
    of_upstream(const Test                                         &test,
                CopyData                                           &copy,
                const std::function<void(Operand, const Matrix &)> &add) const;

    const Trajectories<dim> trajectories;

  private:
    /// One operand's share of T[u] and T[d_tau u], with a column for each
    /// unknown.
    struct Jump
    {
      Matrix value;
      Matrix derivative;

      Matrix
      tested(const Test &test) const;
    };

    /// For the polynomial of @p source, whose coordinates the @p points are in.
    Jump
    trace(const FluxRule<dim>           &rule,
          ElementId                      source,
          const std::vector<Point<dim>> &points) const;

    /// Upstream of the boundary, u = g and d_tau u = -g_t / |beta|.
    Jump
    data(const FluxRule<dim> &inflow_rule) const;

    const UpwindForm<dim>                                &form;
    const ElementId                                       element;
    Jump                                                  own;
    std::vector<std::pair<ElementId, Jump>>               neighbors;
    std::vector<std::pair<std::vector<Point<dim>>, Jump>> boundaries;
  };
} // namespace cutwind

#endif
