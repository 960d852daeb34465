#ifndef CUTWIND_SHAPES_LEVEL_SET_LEVEL_SET_SHAPE_H
#define CUTWIND_SHAPES_LEVEL_SET_LEVEL_SET_SHAPE_H

#include <cutwind/shapes/level_set/cut_cell.h>
#include <cutwind/shapes/level_set/level_set.h>
#include <cutwind/shapes/shapes.h>
#include <cutwind/shapes/zero_level.h>

namespace cutwind
{
  template <int dim>
  class LevelSetShape;

  /// The one element of a cell that a level set cuts.
  template <int dim>
  class LevelSetElement : public CutElement<dim>
  {
  public:
    /// @p parts_of_points has the part of the boundary at each point of the
    /// surface rule, or one part for all.
    LevelSetElement(const LevelSetShape<dim>        &shape,
                    CellId                           id,
                    const CutCell<dim>              &cell,
                    const std::vector<unsigned int> &parts_of_points);

    Rule<dim>
    interior() const override
    {
      return recipe ? recipe->interior() : CutElement<dim>::interior();
    }

    Rule<dim>
    aperture(const unsigned int entry) const override
    {
      return recipe ? recipe->face(this->apertures[entry].side) :
                      CutElement<dim>::aperture(entry);
    }

    FaceRule<dim>
    surface(unsigned int part) const override;

    std::vector<Flat<dim>>
    flats() const override;

    std::vector<Flat<dim>>
    walls() const override;

    /// See CutCell::closure_error.
    const double closure_error;

  private:
    /// With a recipe, no rule is stored.
    std::optional<MultilinearRules<dim>> recipe;

    /// One for each of `parts`.
    std::vector<FaceRule<dim>> surfaces;
    const LevelSetShape<dim>  &shape;
    const CellId               id;
  };

  /// The domain in which a formula, interpolated on each cell, is negative.
  /// deal.II's NonMatching classes classify the cells and give the rules.
  template <int dim>
  class LevelSetShape : public Shape<dim>
  {
  public:
    /// The quadrature suits the solution's degree.
    LevelSetShape(const ShapeInput &input, const Grid<dim> &grid);

    Brick<dim>
    cut(const Index<dim> &first_cell, int width) const override;

    unsigned int
    cost(const Index<dim> &first_cell) const override;

    bool
    contains(const Point<dim> &point) const override;



    void
    check(const Geometry<dim> &geometry, SetupReport &report) const override;

    void
    move_to_true_boundary(FaceRule<dim> &rule) const override
    {
      move_to_zero_level(level_set.expression, grid, rule);
    }

    using Shape<dim>::grid;
    using Shape<dim>::boundary;


    const LevelSet<dim> level_set;

    /// Whether a flow is computed in it, which depends on the widths of its
    /// channels far more than transport does.
    const bool carries_computed_flow;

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
