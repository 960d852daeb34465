#ifndef CUTWIND_LAWS_KERNELS_WHOLE_CELLS_H
#define CUTWIND_LAWS_KERNELS_WHOLE_CELLS_H

#include <cutwind/base/pack.h>

#include <array>

/// From the coefficients of a pack to its Gauss points and back, one axis at a
/// time. The points come with x running fastest: those within the cells, of
/// which degree 0 has none, and then those of each side.
namespace cutwind::kernels
{
  struct WholeCell
  {
    unsigned int dimension;
    unsigned int degree;
    unsigned int n_components;

    /// The rows of a state.
    unsigned int n_values;

    /// Legendre's polynomials at one point, each repeated along a row.
    struct alignas(64) Polynomials
    {
      std::array<std::array<double, lanes>, 4> rows;
    };

    /// At the Gauss points of an interval, and at its ends.
    std::array<Polynomials, 4> values;
    std::array<Polynomials, 2> ends;

    /// The former times their share of the interval, and likewise the
    /// derivatives along each axis. The latter over minus the cell's volume.
    std::array<Polynomials, 4>                weighted;
    std::array<std::array<Polynomials, 4>, 3> derivatives;
    std::array<Polynomials, 2>                outward;
  };

  /// Writes a block of @p states for each point, and then one for each point of
  /// a side with the values of the @p neighbors there.
  void
  evaluate_pack(const WholeCell     &cell,
                const double        *coefficients,
                const double *const *neighbors,
                double              *states);

  /// du/dt from the @p fluxes, as [inner point][axis][component] and then
  /// [point on a side][component]. The latter have their weights.
  void
  integrate_pack(const WholeCell &cell, const double *fluxes, double *rate);
} // namespace cutwind::kernels

#endif
