#ifndef CUTWIND_MESH_HIERARCHY_H
#define CUTWIND_MESH_HIERARCHY_H

#include <cutwind/mesh/geometry.h>

#include <deque>
#include <unordered_set>

namespace cutwind
{
  /// A mesh, the same shape on grids that are halved again and again, and the
  /// choice of the cells that give way to their children. Level 0 is the mesh
  /// itself. The finer levels are cut only where they are asked about, and stay
  /// cut.
  template <int dim>
  class Hierarchy
  {
  public:
    using Place = typename Geometry<dim>::Place;

    /// Makes the shape on the grid of a level.
    using ShapeFactory =
      std::function<std::unique_ptr<Shape<dim>>(const Grid<dim> &,
                                                unsigned int level)>;

    Hierarchy(const Geometry<dim> &mesh, ShapeFactory make_shape)
      : mesh(mesh)
      , make_shape(std::move(make_shape))
    {}

    const Geometry<dim> &mesh;

    const Geometry<dim> &
    operator[](const unsigned int level) const
    {
      return level == 0 ? mesh : finer.at(level - 1).geometry;
    }

    /// Whether the cells of this level have children.
    bool
    may_refine(unsigned int level) const;

    /// Collective. Refines the cells of the places that any rank gives. Each
    /// rank keeps the list of all refined cells.
    void
    refine(const std::vector<Place> &places);

    bool
    is_refined(const unsigned int level, const CellId cell) const
    {
      return refined.count(Place{level, cell_of(cell)}.key()) > 0;
    }

    /// The children of a cell. Bit d of a child's number is its half along axis
    /// d.
    std::array<CellId, 1U << dim>
    children(unsigned int level, CellId cell) const;

    /// The element of a coarser level that holds this one. There is none if
    /// that level misses its fluid.
    std::optional<ElementId>
    ancestor(Place place, unsigned int level) const;

    /// The origin of an element's cell, seen from that of the mesh's cell
    /// around it.
    Tensor<1, dim>
    offset(const Place &place) const;

  private:
    struct Level
    {
      Level(const MeshParameters &parameters,
            const ShapeFactory   &make_shape,
            const unsigned int    number)
        : grid(parameters)
        , shape(make_shape(grid, number))
        , geometry(*shape)
      {}

      const Grid<dim>                         grid;
      const std::unique_ptr<const Shape<dim>> shape;
      const Geometry<dim>                     geometry;
    };

    /// The parent of each element in the children of a cell with several
    /// pieces.
    std::map<ElementId, ElementId>
    match_children(unsigned int level, CellId cell) const;

    const ShapeFactory                    make_shape;
    std::deque<Level>                     finer;
    std::unordered_set<std::uint64_t>     refined;
    Cache<std::map<ElementId, ElementId>> parents;
  };
} // namespace cutwind

#endif
