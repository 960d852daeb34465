#ifndef CUTWIND_OPERATOR_TERM_H
#define CUTWIND_OPERATOR_TERM_H

#include <cutwind/base/types.h>

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <deal.II/lac/full_matrix.h>

#include <array>
#include <memory>
#include <optional>
#include <vector>

namespace cutwind
{
  /// The shape functions of one cell at some points: a row for each point and a
  /// column for each function. Function 0 is 1, and all are orthonormal in the
  /// mean over the cell's part of the domain.
  template <int dim>
  struct ShapeValues
  {
    dealii::FullMatrix<double> values;

    /// The partial derivatives, one matrix for each axis.
    std::vector<dealii::FullMatrix<double>> derivatives;
  };

  /// A quadrature rule on a cell's part of the domain, or of its boundary. The
  /// velocity is the one that the scheme sees, so it has no normal part on a
  /// wall.
  template <int dim>
  struct QuadratureValues
  {
    std::vector<dealii::Point<dim>>     points;
    std::vector<double>                 JxW;
    std::vector<dealii::Tensor<1, dim>> velocity;
    ShapeValues<dim>                    shape;
  };

  template <int dim>
  struct FaceValues : QuadratureValues<dim>
  {
    /// The unit normals, which point out of the cell.
    std::vector<dealii::Tensor<1, dim>> normals;

    /// The cell across, of which there is none on the domain's boundary.
    std::optional<CellId> neighbor;
    ShapeValues<dim>      neighbor_shape;
  };

  /// An active cell as a Term sees it. It computes what it is asked for.
  template <int dim>
  class Cell
  {
  public:
    virtual ~Cell() = default;

    virtual CellId
    id() const = 0;

    virtual double
    volume() const = 0;

    virtual double
    volume_fraction() const = 0;

    virtual QuadratureValues<dim>
    interior() const = 0;

    /// Its faces and its part of the embedded boundary.
    virtual std::vector<FaceValues<dim>>
    faces() const = 0;

    /// Any other active cell, such as a neighbour.
    virtual std::unique_ptr<const Cell>
    other(CellId id) const = 0;
  };

  /// Where a Term puts its blocks.
  class TermMatrix
  {
  public:
    virtual ~TermMatrix() = default;

    /// Adds block(i, j) to J(u, w), for function j of the cell @p trial and
    /// function i of the cell @p test. That must be the cell at hand or share a
    /// face with it.
    virtual void
    add(CellId test, CellId trial, const dealii::FullMatrix<double> &block) = 0;
  };

  /// A Term of any dimension.
  class AnyTerm
  {
  public:
    virtual ~AnyTerm() = default;
  };

  /// The extension point: a bilinear form J of your own, which is added to the
  /// scheme as (u_t, w) + a(u, w) + stabilization + J(u, w) + l(w) = 0. Pass it
  /// to Simulation::create. It then works in both forms of the operator, with
  /// threads and on several ranks.
  template <int dim>
  class Term : public AnyTerm
  {
  public:
    /// Called for each active cell. Near another rank's cells, both ranks call
    /// it.
    virtual void
    assemble(const Cell<dim> &cell,
             double           time_step,
             TermMatrix      &matrix) const = 0;
  };
} // namespace cutwind

#endif
