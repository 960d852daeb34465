#ifndef CUTWIND_GEOMETRY_GRID_H
#define CUTWIND_GEOMETRY_GRID_H

#include <cutwind/base/element.h>
#include <cutwind/base/types.h>

#include <cutwind/input/parameters.h>

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  using dealii::Point;
  using dealii::Tensor;

  /// The position of a cell or a brick in a lattice.
  template <int dim>
  using Index = std::array<int, dim>;

  /// The @p n -th index of a lattice with x running fastest.
  template <int dim>
  Index<dim>
  unravel(std::uint64_t n, const Index<dim> &extents)
  {
    Index<dim> index;
    for (unsigned int d = 0; d < dim; ++d)
      {
        index[d] = static_cast<int>(n % extents[d]);
        n /= extents[d];
      }
    return index;
  }

  template <int dim>
  std::uint64_t
  ravel(const Index<dim> &index, const Index<dim> &extents)
  {
    std::uint64_t n = 0;
    for (int d = dim - 1; d >= 0; --d)
      n = n * extents[d] + index[d];
    return n;
  }

  template <int dim>
  Index<dim>
  uniform_index(const int value)
  {
    Index<dim> index;
    index.fill(value);
    return index;
  }

  template <int dim>
  std::uint64_t
  lattice_size(const Index<dim> &extents)
  {
    std::uint64_t n = 1;
    for (const int extent : extents)
      n *= extent;
    return n;
  }

  /// The componentwise product, which takes the unit cell to a cell of this
  /// size.
  template <int dim>
  Point<dim>
  scaled(const Point<dim> &point, const Tensor<1, dim> &size)
  {
    return Point<dim>(dealii::schur_product(Tensor<1, dim>(point), size));
  }

  template <int dim>
  double
  product(const Tensor<1, dim> &size)
  {
    double result = 1.;
    for (unsigned int d = 0; d < dim; ++d)
      result *= size[d];
    return result;
  }

  /// The outer normal of face 2 d + side.
  template <int dim>
  Tensor<1, dim>
  face_normal(const unsigned int face)
  {
    Tensor<1, dim> normal;
    normal[face / 2] = face % 2 == 0 ? -1. : 1.;
    return normal;
  }

  template <int dim>
  std::vector<double>
  evaluate(const Expression              &expression,
           const std::vector<Point<dim>> &points,
           const double                   time = 0.)
  {
    static_assert(sizeof(Point<dim>) == dim * sizeof(double));
    std::vector<double> values(points.size());
    expression.values(points.size(),
                      reinterpret_cast<const double *>(points.data()),
                      time,
                      values.data());
    return values;
  }

  template <int dim>
  Coordinates
  to_coordinates(const Point<dim> &point)
  {
    Coordinates result = {};
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = point[d];
    return result;
  }

  template <int dim>
  Point<dim>
  to_point(const Coordinates &coordinates)
  {
    Point<dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = coordinates[d];
    return result;
  }

  /// A point for a message, such as "(0.5, 0.25)".
  template <int dim>
  std::string
  to_string(const Point<dim> &point);

  /// The Cartesian background mesh, as arithmetic on cell ids. Every rank knows
  /// all of it and stores none. The sides of a cell are numbered as deal.II's
  /// faces: 2 d at the lower end of axis d, and 2 d + 1 at the upper. An
  /// element may stand in for its cell in any argument.
  template <int dim>
  class Grid
  {
  public:
    explicit Grid(const Parameters::Mesh &parameters);

    Point<dim> lower_corner;
    Point<dim> upper_corner;

    /// The cells along each axis, counting both of a split pair.
    Index<dim> n_cells;

    /// The size of a cell that is not split.
    Tensor<1, dim>        h;
    std::array<bool, dim> periodic;

    Index<dim>
    index(const CellId cell) const
    {
      return unravel<dim>(cell_of(cell), n_cells);
    }

    /// Wraps around periodic directions. Nothing outside the box.
    std::optional<CellId>
    cell_at(Index<dim> index) const;

    std::optional<CellId>
    neighbor(CellId cell, unsigned int face) const;

    /// Whether a face of the cell lies on the box and is not periodic.
    bool
    is_at_box(CellId cell) const;

    /// Node @p node of the lattice with @p refinement intervals in each cell.
    Point<dim>
    node(const Index<dim> &node, unsigned int refinement = 1) const;

    /// The lower corner of a cell. Points within a cell are measured from it,
    /// since tiny cells would lose their digits in global coordinates.
    Point<dim>
    origin(CellId cell) const;

    Tensor<1, dim>
    size(CellId cell) const;

    Point<dim>
    center(CellId cell) const;

    std::vector<Point<dim>>
    to_global(CellId cell, std::vector<Point<dim>> points) const;

    /// @p points on each of the cells in turn.
    std::vector<Point<dim>>
    to_global(const std::vector<CellId>     &cells,
              const std::vector<Point<dim>> &points) const;

    /// The origin of the cell at @p to, seen from that at @p from. The indices
    /// may lie past a periodic face.
    Tensor<1, dim>
    offset(const Index<dim> &from, const Index<dim> &to) const;

    bool
    is_split(CellId cell) const;

    /// Whether the cell is the larger one of a split pair, or the second of two
    /// halves.
    bool
    is_larger_of_pair(CellId cell) const;

  private:
    void
    split_cells(const Parameters::Mesh &parameters);

    /// Empty unless the mesh has split cells.
    struct Interval
    {
      double origin;
      double size;
      bool   is_split;
      bool   is_larger;
    };
    std::vector<Interval> intervals;
  };
} // namespace cutwind

#endif
