#ifndef CUTWIND_LAWS_EQUATION_H
#define CUTWIND_LAWS_EQUATION_H

#include <cstddef>

namespace cutwind
{
  /// A conservation law u_t + div F(u) = 0, as the kernels see it. To add one,
  /// derive from Law, which writes these functions for you.
  ///
  /// Each call serves many points, which come in *blocks* of eight. An array
  /// holds them as [block][value][point]. The values of a *state* are the
  /// conserved components, followed by Problem/Velocity if the flux reads it.
  /// Unused points of a block may hold anything. All members may be called from
  /// several threads.
  class Equation
  {
  public:
    static constexpr unsigned int block_size = 8;

    Equation(const unsigned int n_components, const unsigned int n_values)
      : n_components(n_components)
      , n_values(n_values)
    {}

    virtual ~Equation() = default;

    /// Those of u, and those of a state.
    const unsigned int n_components;
    const unsigned int n_values;

    /// From the user's fields to a state and back, in place. Both have the same
    /// first component.
    virtual void
    to_conserved(std::size_t n_blocks, double *states) const = 0;
    virtual void
    to_fields(std::size_t n_blocks, double *states) const = 0;

    /// F(u), as [block][axis][component][point].
    virtual void
    fluxes(std::size_t   n_blocks,
           const double *states,
           double       *result) const = 0;

    /// The numerical flux times a weight, as [block][component][point]. The
    /// values of @p normals are the unit normal and then that weight.
    virtual void
    face_fluxes(std::size_t   n_blocks,
                const double *inner,
                const double *outer,
                const double *normals,
                double       *result) const = 0;

    /// The fastest wave along each axis, as [block][axis][point].
    virtual void
    speeds(std::size_t   n_blocks,
           const double *states,
           double       *result) const = 0;

    /// For one block of @p means, the size against which a jump of each
    /// component is judged. Zero stands for the range of the data.
    virtual void
    scales(const double *means, double *result) const = 0;

    /// Lowers one block of @p factors until mean + factor (state - mean) has a
    /// hundredth of each positive field of the mean, for all blocks of @p
    /// states. A factor becomes negative if the mean itself is not positive.
    virtual void
    keep_positive(const double *means,
                  std::size_t   n_blocks,
                  const double *states,
                  double       *factors) const = 0;

    /// At one point of an outlet, turns the given state into the one beyond the
    /// outlet.
    virtual void
    beyond_outlet(const double *inner,
                  const double *normal,
                  double       *given) const = 0;

    /// The force on a wall, over the flux of the first vector into it.
    virtual double
    force_factor() const = 0;
  };
} // namespace cutwind

#endif
