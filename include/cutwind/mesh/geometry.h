#ifndef CUTWIND_MESH_GEOMETRY_H
#define CUTWIND_MESH_GEOMETRY_H

#include <cutwind/base/cache.h>

#include <cutwind/mesh/shape.h>

#include <boost/container/small_vector.hpp>

#include <memory>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// A part of an element's boundary that it shares with one neighbour, or that
  /// lies on one part of the domain's boundary.
  template <int dim>
  struct Face
  {
    enum class Kind : std::uint8_t
    {
      interior,
      box,
      embedded
    };

    /// The `side` of a face that runs through the cell. In a refined mesh it
    /// may be an interior one.
    static constexpr unsigned int within_cell = 2 * dim;

    bool
    is_interior() const
    {
      return kind == Kind::interior;
    }

    bool
    is_on_side() const
    {
      return side != within_cell;
    }

    /// Whether it is a whole side of the cell.
    bool
    is_whole() const
    {
      return is_on_side() && rule_owner == nullptr;
    }

    Kind         kind = Kind::embedded;
    unsigned int side = within_cell;

    /// See CutElement::Aperture::number.
    unsigned int aperture = 0;

    /// The element across an interior face.
    ElementId neighbor = 0;

    /// For any other face, its entry in Boundary::parts.
    unsigned int part = 0;

    /// The element with the rule of a cut face on a side, and the entry in its
    /// `apertures`. Both elements at the face share that rule, so the normal
    /// coordinate of its points has no meaning. Use Geometry::rule.
    unsigned int           rule_entry = 0;
    const CutElement<dim> *rule_owner = nullptr;
  };

  template <int dim>
  using Faces = boost::container::small_vector<Face<dim>, 2 * dim + 1>;

  /// The cut-cell mesh: the elements, their faces, and the rules on both.
  ///
  /// Only cut elements are stored; all else is arithmetic on the grid. A rank
  /// cuts its own bricks when the geometry is built, and any other when it is
  /// first asked about it, without communication. So every member answers for
  /// every element, from any thread, and a stabilization may reach as far as it
  /// likes. A Domain owns it, and it outlives all that refers to it.
  template <int dim>
  class Geometry
  {
  public:
    /// Collective. The shape must outlive it.
    Geometry(const Shape<dim> &shape, MPI_Comm communicator);

    /// One that owns nothing, and cuts each cell by itself when it is first
    /// asked about it. So its grid may be far too fine to be cut as a whole.
    explicit Geometry(const Shape<dim> &shape)
      : shape(shape)
      , grid(shape.grid)
      , boundary(shape.boundary)
      , partition(grid)
      , cuts_single_cells(true)
    {}

    virtual ~Geometry() = default;

    const Shape<dim>    &shape;
    const Grid<dim>     &grid;
    const Boundary      &boundary;
    const Partition<dim> partition;

    /// Like evaluate(), for a formula that may have no value on a set of no
    /// volume, or just beyond the true boundary. Such a point gets the value of
    /// one close by.
    std::vector<double>
    evaluate_nearby(const Expression              &expression,
                    const std::vector<Point<dim>> &points,
                    double                         time = 0.) const;

    MPI_Comm
    communicator() const
    {
      return partition.communicator;
    }

    const Brick<dim> &
    brick(BrickId id) const;

    Location
    location(CellId cell) const;

    /// Whether the cell lies inside, and the embedded boundary runs along none
    /// of its sides.
    bool
    is_clear_of_boundary(CellId cell) const;

    unsigned int
    n_pieces(CellId cell) const;

    boost::container::small_vector<ElementId, 2>
    elements_in(CellId cell) const;

    bool
    is_owned(ElementId element) const;

    /// Null unless the shape cuts the element's cell.
    const CutElement<dim> *
    cut_element(ElementId element) const;

    /// Whether the element fills a cell that is not one of a split pair.
    bool
    is_whole(ElementId element) const;

    double
    volume(ElementId element) const;

    /// The element's volume over that of a whole one.
    double
    volume_fraction(ElementId element) const;

    /// Those on the cell's sides come first, in the order of the sides.
    virtual Faces<dim>
    faces(ElementId element) const;

    /// An element of a refined mesh lies in a cell of a grid that is halved
    /// `level` times.
    struct Place
    {
      unsigned int level;
      ElementId    element;

      /// It is the same for an element in all refinements of a mesh.
      std::uint64_t
      key() const
      {
        return element | std::uint64_t{level} << 59U;
      }
    };

    virtual Place
    place(const ElementId element) const
    {
      return {0, element};
    }

    /// The edges of that cell, and its lower corner.
    Tensor<1, dim>
    size_of(const ElementId element) const
    {
      return std::ldexp(1., -static_cast<int>(place(element).level)) *
             grid.size(element);
    }

    virtual Point<dim>
    corner_of(const ElementId element) const
    {
      return grid.origin(element);
    }

    bool
    is_wall(const Face<dim> &face) const
    {
      return !face.is_interior() && boundary.parts[face.part].is_wall;
    }

    /// The rule on a face, in the coordinates of @p element. A whole side gets
    /// @p n_points Gauss points along each axis.
    virtual FaceRule<dim>
    rule(ElementId element, const Face<dim> &face, unsigned int n_points) const;

    /// Points of an interior face, in the coordinates of the neighbour.
    std::vector<Point<dim>>
    seen_from_neighbor(const Face<dim>        &face,
                       std::vector<Point<dim>> points) const;

    /// The elements of this rank, in rising order.
    const std::vector<ElementId> &
    owned_elements() const
    {
      return owned;
    }

    /// The elements of other ranks whose cells share a side with an owned one.
    std::vector<ElementId>
    ghost_elements() const;

    /// The elements that are not whole, at most @p distance bricks away from
    /// this rank's, in rising order.
    std::vector<ElementId>
    cut_elements(unsigned int distance) const;

  private:
    const Brick<dim> &
    brick_at(const Index<dim> &cell) const
    {
      return cuts_single_cells ? single_cell(cell) :
                                 brick(partition.brick_of(cell));
    }

    const Brick<dim> &
    single_cell(const Index<dim> &cell) const
    {
      return foreign_bricks.get(ravel<dim>(cell, grid.n_cells),
                                [&]() { return shape.cut(cell, 1); });
    }

    /// Finds out what lies across a face on a side of the element's cell.
    void
    link(ElementId element, bool is_cut, Face<dim> &face) const;

    /// Sets the part of a face on a side of the cell that leads to no element.
    void
    name(ElementId element, Face<dim> &face) const;

    void
    list_owned_elements();

    /// Appends the elements of a brick's cut cells, from this piece on.
    void
    list_pieces(const Brick<dim>       &brick,
                unsigned int            first_piece,
                std::vector<ElementId> &elements) const;

    const bool cuts_single_cells = false;

    std::unordered_map<BrickId, Brick<dim>> owned_bricks;
    Cache<Brick<dim>>                       foreign_bricks;
    std::vector<ElementId>                  owned;
  };
} // namespace cutwind

#endif
