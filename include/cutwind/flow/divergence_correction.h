#ifndef CUTWIND_FLOW_DIVERGENCE_CORRECTION_H
#define CUTWIND_FLOW_DIVERGENCE_CORRECTION_H

#include <cutwind/space/space.h>

#include <vector>

namespace cutwind
{
  /// What a whole element adds to its velocity so that the scheme keeps
  /// constants: the gradient of the polynomial q for which int_E (beta + grad
  /// q).grad w = int_dE (beta.n) w for all w of q's degree.
  ///
  /// That degree is the solution's k, or k + 1, whose gradients the vector
  /// kernel still holds. For k = 1 the second includes w = u^2, which gives the
  /// exact energy estimate.
  template <int dim>
  class DivergenceCorrection
  {
  public:
    DivergenceCorrection(const Space<dim> &space, unsigned int degree);

    /// Corrects beta's coefficients, which go by [component][mode]. The
    /// element's boundary has a rule with these @p points, whose weights times
    /// beta.n are the @p fluxes.
    void
    apply(const std::vector<Point<dim>> &points,
          const std::vector<double>     &fluxes,
          double                        *modes) const;

    /// The same for a regular element, with beta.n at the Gauss points of each
    /// side in turn.
    void
    apply(const double *normal_values, double *modes) const;

  private:
    /// @p moments has int_dE (beta.n) w for each w.
    void
    correct(std::vector<double> moments, double *modes) const;

    const Basis<dim> basis;

    /// With a row for each w: int_dE (beta.n) w from the normal values, int_E
    /// beta.grad w from beta's coefficients, and the coefficients of grad q for
    /// a unit defect.
    Matrix from_sides;
    Matrix from_modes;
    Matrix to_modes;
  };
} // namespace cutwind

#endif
