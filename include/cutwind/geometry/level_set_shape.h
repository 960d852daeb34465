#ifndef CUTWIND_GEOMETRY_LEVEL_SET_SHAPE_H
#define CUTWIND_GEOMETRY_LEVEL_SET_SHAPE_H

#include <cutwind/geometry/cut_cell.h>
#include <cutwind/geometry/level_set.h>
#include <cutwind/geometry/shape.h>

namespace cutwind
{
  /// The one element of a cell that a level set cuts.
  template <int dim>
  class LevelSetElement : public CutElement<dim>
  {
  public:
    LevelSetElement(CutCell<dim> cell, ClippedCell<dim> flat_pieces);

    FaceRule<dim>
    surface(unsigned int) const override
    {
      return surface_rule;
    }

    ClippedCell<dim>
    clipped() const override
    {
      return flat_pieces;
    }

    /// See CutCell::closure_error.
    const double closure_error;

  private:
    const FaceRule<dim>    surface_rule;
    const ClippedCell<dim> flat_pieces;
  };

  /// The domain in which a formula, interpolated on each cell, is negative.
  /// deal.II's NonMatching classes classify the cells and give the rules.
  template <int dim>
  class LevelSetShape : public Shape<dim>
  {
  public:
    /// The quadrature suits the solution's degree.
    LevelSetShape(const Parameters &parameters, const Grid<dim> &grid);

    Brick<dim>
    cut(const Index<dim> &first_cell) const override;

    unsigned int
    cost(const Index<dim> &first_cell) const override;

    bool
    contains(const Point<dim> &point) const override;

    std::string
    fingerprint() const override;

    void
    check(const Geometry<dim> &geometry, SetupReport &report) const override;

    std::optional<Rule<dim>>
    true_opening(const Point<dim> &corner,
                 unsigned int      axis,
                 double            measure) const override;

    const Grid<dim>    &grid;
    const LevelSet<dim> level_set;

    /// How finely cut cells are integrated and drawn, along each axis.
    const struct Resolution
    {
      unsigned int gauss_points;
      unsigned int subdivisions;
    } resolution;

  private:
    /// Decides by the interpolant's coefficients or its quadrature, and adds
    /// the cell's element or its closed sides to the brick.
    Location
    measure(CellId cell, Brick<dim> &brick) const;
  };

  /// The work of LevelSetShape::check.
  template <int dim>
  void
  check_level_set(const LevelSetShape<dim> &shape,
                  const Geometry<dim>      &geometry,
                  SetupReport              &report);
} // namespace cutwind

#endif
