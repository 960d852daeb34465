#ifndef CUTWIND_SHAPES_SAMPLED_FORMULA_SAMPLER_H
#define CUTWIND_SHAPES_SAMPLED_FORMULA_SAMPLER_H

#include <cutwind/shapes/sampled/sampler.h>
#include <cutwind/shapes/zero_level.h>

namespace cutwind
{
  /// A level set, sampled at equal distances.
  template <int dim>
  class FormulaSampler : public Sampler<dim>
  {
  public:
    FormulaSampler(Expression       level_set,
                   unsigned int     subdivisions,
                   const Grid<dim> &grid);

    typename Sampler<dim>::Axis
    axis(const unsigned int d, const int i) const override
    {
      return uniform_axis<dim>(grid.h[d], subdivisions, i);
    }

    std::vector<double>
    values(const Index<dim> &cell) const override;

    std::optional<Location>
    common_location(const Index<dim> &first_cell,
                    const Index<dim> &n_cells) const override;

    bool
    contains(const Point<dim> &point) const override
    {
      return level_set.value(to_coordinates(point).data()) <= 0.;
    }

    void
    check(const Geometry<dim> &geometry, SetupReport &report) const override;

    void
    move_to_true_boundary(FaceRule<dim> &rule) const override
    {
      move_to_zero_level(level_set, grid, rule);
    }

  private:
    /// The formula on a box of nodes. One past the grid's box wraps around, or
    /// else stays on it.
    std::vector<double>
    sample(const Index<dim> &first_node, const Index<dim> &n_nodes) const;

    /// Whether the formula changes its sign and back between two nodes of the
    /// cell.
    bool
    hides_a_feature(CellId cell) const;

    void
    check_periodicity(CellId cell) const;

    const Expression level_set;
    const int        subdivisions;
    const Grid<dim> &grid;
  };
} // namespace cutwind

#endif
