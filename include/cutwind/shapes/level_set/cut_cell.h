#ifndef CUTWIND_SHAPES_LEVEL_SET_CUT_CELL_H
#define CUTWIND_SHAPES_LEVEL_SET_CUT_CELL_H

#include <cutwind/shapes/level_set/multilinear_rules.h>

#include <array>
#include <optional>
#include <vector>

namespace cutwind
{
  /// The quadrature rules on the part of a cell that lies in the domain.
  template <int dim>
  struct CutCell
  {
    /// Uses @p n_points Gauss points along each axis, or more if the divergence
    /// theorem calls for them.
    static CutCell
    generate(const Bernstein<dim> &level_set,
             const Tensor<1, dim> &size,
             unsigned int          n_points);

    /// In 3D, a larger closure_error calls for dividing the cell.
    static constexpr double bearable_error = 2e-4;

    /// Sets `volume` and `closure_error` from the rules.
    void
    measure(const Tensor<1, dim> &size);

    /// Whether it is too thin for its points to differ in floating point.
    bool
    is_negligible(const Tensor<1, dim> &size) const;

    Rule<dim>                                   interior;
    std::array<Rule<dim>, 2 * std::size_t{dim}> faces;
    Rule<dim>                                   surface;
    std::vector<Tensor<1, dim>>                 normals;
    double                                      volume = 0.;

    /// If it is set, it makes these same rules again.
    std::optional<MultilinearRules<dim>> recipe;

    /// The error in the divergence theorem for affine fields, relative to the
    /// measure of the cell's boundary.
    double closure_error = 0.;
  };

  /// The part of a face on which the level set is negative.
  template <int dim>
  Rule<dim>
  open_part_of_face(const Bernstein<dim> &level_set,
                    const Tensor<1, dim> &size,
                    unsigned int          face,
                    unsigned int          n_points);
} // namespace cutwind

#endif
