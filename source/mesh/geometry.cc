#include <cutwind/base/activity.h>
#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>

#include <cutwind/mesh/geometry.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  Geometry<dim>::Geometry(const Shape<dim> &shape, MPI_Comm communicator)
    : shape(shape)
    , grid(shape.grid)
    , boundary(shape.boundary)
    , partition(grid, communicator, [&shape](const Index<dim> &first_cell) {
      return shape.cost(first_cell);
    })
  {
    const std::vector<BrickId>            &ids = partition.owned_bricks;
    std::vector<std::optional<Brick<dim>>> bricks(ids.size());
    Activity                               activity("Cutting the mesh");
    collectively(communicator, [&]() {
      for_each_index(ids.size(), [&](const std::size_t b) {
        bricks[b].emplace(
          shape.cut(partition.first_cell(ids[b]), partition.brick_width));
        Assert(bricks[b]->locations.empty() ||
                 bricks[b]->locations.size() == bricks[b]->size(),
               dealii::ExcMessage("A shape must locate all cells of a brick."));
        activity.advance(ids.size());
      });
    });
    for (std::size_t b = 0; b < ids.size(); ++b)
      owned_bricks.emplace(ids[b], std::move(*bricks[b]));
    list_owned_elements();

    Assert(std::is_sorted(owned.begin(), owned.end()),
           dealii::ExcInternalError());
  }

  template <int dim>
  std::vector<double>
  Geometry<dim>::evaluate_nearby(const Expression              &expression,
                                 const std::vector<Point<dim>> &points,
                                 const double                   time) const
  {
    const auto attempt = [&](const std::vector<Point<dim>> &where)
      -> std::optional<std::vector<double>> {
      try
        {
          return evaluate(expression, where, time);
        }
      catch (const InputError &)
        {
          return std::nullopt;
        }
    };
    const auto nearby = [&](const Point<dim> &point) {
      for (const double share : {0., 1e-9, 1e-6, 1e-3, 0.03, 0.3})
        for (unsigned int corner = 0;
             corner < 1U << dim && (share < 1e-4 || !shape.contains(point));
             ++corner)
          {
            Point<dim> moved = point;
            for (unsigned int d = 0; d < dim; ++d)
              moved[d] += share * grid.h[d] *
                          ((corner >> d & 1U) != 0 ? -1. : 1.) / (1. + 0.3 * d);
            if (const auto values = attempt({moved}))
              return values->front();
          }
      return expression.value(&point[0], time);
    };

    if (auto values = attempt(points))
      return std::move(*values);
    std::vector<double> values(points.size());
    std::transform(points.begin(), points.end(), values.begin(), nearby);
    return values;
  }

  template <int dim>
  void
  Geometry<dim>::list_owned_elements()
  {
    // Sorting the bricks' rows is quicker than sorting the cells.
    std::vector<std::pair<CellId, const Brick<dim> *>> rows;
    std::vector<ElementId>                             further_pieces;
    for (const auto &[id, brick] : owned_bricks)
      {
        for (std::size_t first = 0; first < brick.size();
             first += brick.n_cells[0])
          rows.emplace_back(*grid.cell_at(brick.index(first)), &brick);
        list_pieces(brick, 1, further_pieces);
      }
    std::sort(rows.begin(), rows.end());
    std::sort(further_pieces.begin(), further_pieces.end());

    for (const auto &[first, brick] : rows)
      {
        Index<dim> index = grid.index(first);
        for (int i = 0; i < brick->n_cells[0]; ++i, ++index[0])
          if (brick->location(index) != Location::outside)
            owned.push_back(first + i);
      }
    owned.insert(owned.end(), further_pieces.begin(), further_pieces.end());
  }

  template <int dim>
  void
  Geometry<dim>::list_pieces(const Brick<dim>       &brick,
                             const unsigned int      first_piece,
                             std::vector<ElementId> &elements) const
  {
    for (std::size_t c = 0; c < brick.locations.size(); ++c)
      if (brick.locations[c] == Location::cut)
        for (unsigned int piece = first_piece;
             piece < brick.pieces(brick.index(c)).size();
             ++piece)
          elements.push_back(element_id(*grid.cell_at(brick.index(c)), piece));
  }

  template <int dim>
  const Brick<dim> &
  Geometry<dim>::brick(const BrickId id) const
  {
    if (const auto own = owned_bricks.find(id); own != owned_bricks.end())
      return own->second;
    return foreign_bricks.get(id, [&]() {
      return shape.cut(partition.first_cell(id), partition.brick_width);
    });
  }

  template <int dim>
  Location
  Geometry<dim>::location(const CellId cell) const
  {
    const Index<dim> index = grid.index(cell);
    return brick_at(index).location(index);
  }

  template <int dim>
  bool
  Geometry<dim>::is_clear_of_boundary(const CellId cell) const
  {
    const Index<dim>  index = grid.index(cell);
    const Brick<dim> &brick = brick_at(index);
    return brick.location(index) == Location::inside &&
           brick.closed_sides.count(cell) == 0;
  }

  template <int dim>
  unsigned int
  Geometry<dim>::n_pieces(const CellId cell) const
  {
    const Index<dim>  index = grid.index(cell);
    const Brick<dim> &brick = brick_at(index);
    if (brick.location(index) == Location::cut)
      return brick.pieces(index).size();
    return brick.location(index) == Location::inside ? 1 : 0;
  }

  template <int dim>
  boost::container::small_vector<ElementId, 2>
  Geometry<dim>::elements_in(const CellId cell) const
  {
    boost::container::small_vector<ElementId, 2> elements(n_pieces(cell));
    for (unsigned int piece = 0; piece < elements.size(); ++piece)
      elements[piece] = element_id(cell, piece);
    return elements;
  }

  template <int dim>
  bool
  Geometry<dim>::is_owned(const ElementId element) const
  {
    return owned_bricks.count(partition.brick_of(grid.index(element))) > 0;
  }

  template <int dim>
  const CutElement<dim> *
  Geometry<dim>::cut_element(const ElementId element) const
  {
    const Index<dim> index  = grid.index(element);
    const auto       pieces = brick_at(index).pieces(index);
    return pieces.size() == 0 ? nullptr : pieces[piece_of(element)].get();
  }

  template <int dim>
  bool
  Geometry<dim>::is_whole(const ElementId element) const
  {
    return location(element) == Location::inside && !grid.is_split(element);
  }

  template <int dim>
  double
  Geometry<dim>::volume(const ElementId element) const
  {
    const CutElement<dim> *cut = cut_element(element);
    return cut != nullptr ? cut->volume : product(grid.size(element));
  }

  template <int dim>
  double
  Geometry<dim>::volume_fraction(const ElementId element) const
  {
    return volume(element) / product(grid.h);
  }

  template <int dim>
  Faces<dim>
  Geometry<dim>::faces(const ElementId element) const
  {
    Assert(piece_of(element) < n_pieces(cell_of(element)),
           dealii::ExcMessage("There is no such element."));
    using Kind = typename Face<dim>::Kind;
    Faces<dim> result;
    if (const CutElement<dim> *cut = cut_element(element))
      {
        for (unsigned int entry = 0; entry < cut->apertures.size(); ++entry)
          {
            const auto &aperture = cut->apertures[entry];
            result.push_back({Kind::embedded,
                              aperture.side,
                              aperture.number,
                              0,
                              Boundary::embedded_part,
                              entry,
                              aperture.has_rule ? cut : nullptr});
            link(element, true, result.back());
            if (aperture.part)
              result.back().part = *aperture.part;
            else
              name(element, result.back());
          }
        for (const unsigned int part : cut->parts)
          result.push_back(
            {Kind::embedded, Face<dim>::within_cell, 0, 0, part});
        return result;
      }

    const auto &closed_sides = brick_at(grid.index(element)).closed_sides;
    const auto  closed       = closed_sides.find(element);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        result.push_back({Kind::embedded, side, 0, 0, Boundary::embedded_part});
        if (closed == closed_sides.end() || (closed->second >> side & 1) == 0 ||
            !grid.neighbor(element, side))
          link(element, false, result.back());
        name(element, result.back());
      }
    return result;
  }

  template <int dim>
  void
  Geometry<dim>::link(const ElementId element,
                      const bool      is_cut,
                      Face<dim>      &face) const
  {
    const std::optional<CellId> across = grid.neighbor(element, face.side);
    if (!across)
      {
        face.kind = Face<dim>::Kind::box;
        return;
      }

    const Index<dim>  index = grid.index(*across);
    const Brick<dim> &brick = brick_at(index);
    if (brick.location(index) == Location::inside)
      {
        face.kind     = Face<dim>::Kind::interior;
        face.neighbor = *across;
      }
    if (brick.location(index) != Location::cut)
      return;

    const auto pieces = brick.pieces(index);
    for (unsigned int piece = 0; piece < pieces.size(); ++piece)
      for (unsigned int entry = 0; entry < pieces[piece]->apertures.size();
           ++entry)
        if (const auto &aperture = pieces[piece]->apertures[entry];
            aperture.side == (face.side ^ 1U) &&
            aperture.number == face.aperture)
          {
            face.kind     = Face<dim>::Kind::interior;
            face.neighbor = element_id(*across, piece);

            // Of two cut cells, the upper one gives the rule.
            if (!is_cut || face.side % 2 == 1)
              {
                face.rule_entry = entry;
                face.rule_owner =
                  aperture.has_rule ? pieces[piece].get() : nullptr;
              }
          }
  }

  template <int dim>
  void
  Geometry<dim>::name(const ElementId element, Face<dim> &face) const
  {
    if (face.is_interior())
      return;
    const Point<dim> center =
      boundary.varies_along_sides() ?
        grid.origin(element) + rule(element, face, 1).centroid() :
        Point<dim>();
    face.part = boundary.part_at(to_coordinates(center),
                                 face.kind == Face<dim>::Kind::box ?
                                   std::optional(face.side) :
                                   std::nullopt);
  }

  template <int dim>
  FaceRule<dim>
  Geometry<dim>::rule(const ElementId    element,
                      const Face<dim>   &face,
                      const unsigned int n_points) const
  {
    if (!face.is_on_side())
      return cut_element(element)->surface(face.part);

    const Tensor<1, dim> size = grid.size(element);
    FaceRule<dim>        result{face.is_whole() ?
                                  face_gauss_rule(n_points, size, face.side) :
                                  face.rule_owner->aperture(face.rule_entry),
                         {}};
    for (Point<dim> &point : result.points)
      point[face.side / 2] = (face.side % 2) * size[face.side / 2];
    result.normals.assign(result.size(), face_normal<dim>(face.side));
    return result;
  }

  template <int dim>
  std::vector<Point<dim>>
  Geometry<dim>::seen_from_neighbor(const Face<dim>        &face,
                                    std::vector<Point<dim>> points) const
  {
    Assert(face.is_interior(),
           dealii::ExcMessage("The face has no neighbour."));
    if (!face.is_on_side())
      return points;

    const unsigned int d = face.side / 2;
    const double       position =
      face.side % 2 == 0 ? grid.size(face.neighbor)[d] : 0.;
    for (Point<dim> &point : points)
      point[d] = position;
    return points;
  }

  template <int dim>
  std::vector<ElementId>
  Geometry<dim>::ghost_elements() const
  {
    std::vector<ElementId> ghosts;
    if (owned_bricks.size() == lattice_size<dim>(partition.n_bricks))
      return ghosts;

    for (const ElementId element : owned)
      for (unsigned int side = 0; side < 2 * dim; ++side)
        if (const auto neighbor = grid.neighbor(element, side);
            neighbor && !is_owned(*neighbor))
          for (const ElementId ghost : elements_in(*neighbor))
            ghosts.push_back(ghost);
    sort_unique(ghosts);
    return ghosts;
  }

  template <int dim>
  std::vector<ElementId>
  Geometry<dim>::cut_elements(const unsigned int distance) const
  {
    const std::vector<BrickId> ids = partition.bricks_within(distance);
    for_each_range(ids.size(),
                   4,
                   [&](const std::size_t begin, const std::size_t end) {
                     for (std::size_t b = begin; b < end; ++b)
                       brick(ids[b]);
                   });

    std::vector<ElementId> elements;
    for (const BrickId id : ids)
      list_pieces(brick(id), 0, elements);
    if constexpr (dim == 1)
      for (const ElementId element : owned)
        if (grid.is_split(element))
          elements.push_back(element);
    std::sort(elements.begin(), elements.end());
    return elements;
  }

  CUTWIND_INSTANTIATE(class Geometry);
} // namespace cutwind
