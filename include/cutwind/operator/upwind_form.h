#ifndef CUTWIND_OPERATOR_UPWIND_FORM_H
#define CUTWIND_OPERATOR_UPWIND_FORM_H

#include <cutwind/base/cache.h>

#include <cutwind/operator/velocity.h>

#include <array>
#include <memory>

namespace cutwind
{
  /// The integrals of the upwind form over a part of a cell's boundary. Rows
  /// belong to the cell's test functions w.
  template <int dim>
  struct FaceIntegrals
  {
    FluxRule<dim> rule;

    /// (beta.n)^+ u w
    Matrix outflow;

    /// (beta.n)^- u w, with the cell's own u
    Matrix inflow;

    /// (beta.n)^- u w, with the neighbour's u. On the domain's boundary the
    /// columns are the values of g at `inflow_points` instead.
    Matrix upstream;

    /// Set on an interior face.
    std::optional<CellId> neighbor;

    /// Global.
    std::vector<Point<dim>> inflow_points;
  };

  /// All terms of a(u, w) + l(w) for the test functions of one cell E:
  ///
  ///   -int_E u beta.grad w + int_dE (beta.n)^+ u w - int_dE (beta.n)^-
  ///   u_upstream w.
  template <int dim>
  struct CellIntegrals
  {
    /// The first term.
    Matrix transport;

    /// int_E w beta.grad m for the cell's monomials m.
    Matrix advection_of_monomials;

    /// Interior faces only, by their number.
    std::array<FaceIntegrals<dim>, 2 * std::size_t{dim}> faces;

    /// The box and the open embedded boundary together.
    FaceIntegrals<dim> boundary;

    /// The rules of all these together.
    FluxRule<dim>
    around() const
    {
      FluxRule<dim> rule = boundary.rule;
      for (const FaceIntegrals<dim> &face : faces)
        rule.append(face.rule);
      return rule;
    }
  };

  /// The weak form of the plain scheme. The mesh loop and the stabilizations
  /// all take their integrals from here.
  template <int dim>
  class UpwindForm
  {
  public:
    UpwindForm(const Space<dim> &space, const Velocity<dim> &velocity);

    const Space<dim>    &space;
    const Velocity<dim> &velocity;

    /// Computed once and kept.
    const CellIntegrals<dim> &
    integrals(CellId cell) const;

    /// The kept ones if there are any, or else new ones that are not kept.
    std::shared_ptr<const CellIntegrals<dim>>
    borrow_integrals(CellId cell) const;

    /// The part `boundary` alone, for an uncut cell.
    FaceIntegrals<dim>
    boundary_integrals(CellId cell) const;

    /// The points of a face of @p cell, in the coordinates of its neighbour.
    std::vector<Point<dim>>
    seen_from_neighbor(CellId                  neighbor,
                       unsigned int            face,
                       std::vector<Point<dim>> points) const;

  private:
    CellIntegrals<dim>
    integrate_cell(CellId cell) const;

    bool
    is_open_boundary(CellId cell, unsigned int face) const;

    FaceIntegrals<dim>
    integrate_face(CellId                cell,
                   FluxRule<dim>         rule,
                   std::optional<CellId> neighbor = {},
                   unsigned int          face     = 0) const;

    CellCache<CellIntegrals<dim>> cache;
  };
} // namespace cutwind

#endif
