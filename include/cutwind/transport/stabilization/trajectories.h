#ifndef CUTWIND_TRANSPORT_STABILIZATION_TRAJECTORIES_H
#define CUTWIND_TRANSPORT_STABILIZATION_TRAJECTORIES_H

#include <cutwind/transport/upwind_form.h>

#include <vector>

namespace cutwind
{
  /// The paper's local DG problems on one cut cell, in the space of degree 1,
  /// where they are exact for straight streamlines. Functions of that space are
  /// given by their coefficients in `basis`, a column for each function.
  template <int dim>
  class Trajectories
  {
  public:
    Trajectories(const UpwindForm<dim> &form, CellId cell);

    const Basis<dim> basis;

    /// The trajectory operator T_E. It extends data on the inflow part of a
    /// rule into the cell, constant along the flow: beta.grad v = 0, with v =
    /// data where the flow enters. The data has a row for each point. The
    /// results for the parts of the cell's boundary add up.
    Matrix
    extend(const FluxRule<dim> &rule, const Matrix &data) const;

    /// The weights times len(T_E), the length of the trajectory through each
    /// point.
    std::vector<double>
    times_length(std::vector<double>            weights,
                 const std::vector<Point<dim>> &points) const;

  private:
    /// The inverse of the upwind form's matrix on this cell alone.
    Matrix inverse;
    Matrix length_coefficients;
  };
} // namespace cutwind

#endif
