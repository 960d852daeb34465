#include <cutwind/base/threads.h>

#include <cutwind/space/space.h>
#include <cutwind/space/stencils.h>

namespace cutwind
{
  namespace
  {
    std::vector<double>
    flatten(const Matrix &matrix)
    {
      return matrix.empty() ?
               std::vector<double>() :
               std::vector<double>(&matrix(0, 0),
                                   &matrix(0, 0) + matrix.m() * matrix.n());
    }

    template <int dim>
    Stencils::Cell
    make_stencil(const Space<dim> &space, const Layout &layout, const Slot slot)
    {
      const Geometry<dim> &geometry = space.geometry;
      const CellId         cell     = layout.cell(slot);
      const auto          &element  = space.element(cell);
      const Index<dim>     index    = geometry.grid.index(cell);

      Stencils::Cell stencil{slot, geometry.volume(cell), {}, {}, {}, {}};
      std::vector<Point<dim>> centroids;
      std::vector<Point<dim>> box_face_centers;
      for (unsigned int f = 0; f < 2 * dim; ++f)
        if (const Face<dim> face = geometry.face(cell, f);
            face.kind == Face<dim>::Kind::interior)
          {
            Index<dim> across = index;
            across[f / 2] += f % 2 == 0 ? -1 : 1;
            centroids.push_back(space.basis(face.neighbor).monomials.center +
                                geometry.grid.offset(index, across));
            stencil.neighbors.push_back(
              {layout.slot(face.neighbor), f, geometry.volume(face.neighbor)});
          }
        else if (face.kind == Face<dim>::Kind::box)
          {
            const Rule<dim> rule    = geometry.face_rule(cell, f, 1);
            const double    measure = rule.measure();
            Point<dim>     &center  = box_face_centers.emplace_back();
            for (std::size_t q = 0; q < rule.size(); ++q)
              center += rule.weights[q] / measure * rule.points[q];
          }

      stencil.at_neighbor_centroids = flatten(element.basis.values(centroids));
      stencil.at_box_face_centers =
        flatten(element.basis.values(box_face_centers));
      if ((layout.packs[slot / lanes].regular >> (slot % lanes) & 1) == 0)
        stencil.at_sample_points =
          flatten(element.basis.values(element.sample_points));
      return stencil;
    }
  } // namespace

  template <int dim>
  Stencils::Stencils(const Space<dim> &space, const Layout &layout)
    : interior_lanes(layout.packs.size())
    , regular_at_sample_points(
        flatten(space.whole.basis.values(space.whole.sample_points)))
    , regular_volume(product(space.geometry.grid.h))
  {
    std::vector<Slot> slots;
    for (const Slot slot : layout.owned_slots())
      {
        const auto bit = static_cast<LaneMask>(1U << (slot % lanes));
        if (dim > 1 && (layout.packs[slot / lanes].regular & bit) != 0 &&
            !space.geometry.grid.is_at_box(layout.cell(slot)))
          interior_lanes[slot / lanes] |= bit;
        else
          slots.push_back(slot);
      }

    cells.resize(slots.size());
    for_each_index(slots.size(), [&](const std::size_t i) {
      cells[i] = make_stencil(space, layout, slots[i]);
    });
  }

  std::vector<Stencils::Cell>::const_iterator
  Stencils::find(const Slot slot) const
  {
    return std::partition_point(cells.begin(),
                                cells.end(),
                                [slot](const Cell &cell) {
                                  return cell.slot < slot;
                                });
  }

  template Stencils::Stencils(const Space<1> &, const Layout &);
  template Stencils::Stencils(const Space<2> &, const Layout &);
  template Stencils::Stencils(const Space<3> &, const Layout &);
} // namespace cutwind
