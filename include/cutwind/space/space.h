#ifndef CUTWIND_SPACE_SPACE_H
#define CUTWIND_SPACE_SPACE_H

#include <cutwind/base/cache.h>

#include <cutwind/geometry/geometry.h>

#include <cutwind/space/basis.h>

#include <functional>
#include <vector>

namespace cutwind
{
  /// The polynomials of total degree k on each active cell.
  template <int dim>
  class Space
  {
  public:
    /// What all cells of one shape share. Points are measured from the origin.
    struct Element
    {
      const Rule<dim> *rule;
      Basis<dim>       basis;

      /// Where the maximum norm and the limiter `bounds` look: the vertices of
      /// the output, which include the corners, and some quadrature points.
      std::vector<Point<dim>> sample_points;

      /// Holds the rule unless the geometry does.
      std::unique_ptr<const Rule<dim>> own_rule;
    };

    Space(const Geometry<dim> &geometry, unsigned int degree);

    const Geometry<dim> &geometry;
    const unsigned int   degree;
    const unsigned int   n_modes;

    /// That of all whole cells.
    const Element whole;

    const Element &
    element(CellId cell) const;

    const Basis<dim> &
    basis(const CellId cell) const
    {
      return element(cell).basis;
    }

    const Rule<dim> &
    rule(const CellId cell) const
    {
      return *element(cell).rule;
    }

    /// Owned cells of one shape, so that expressions can be evaluated in bulk.
    struct Batch
    {
      const Element      *element;
      std::vector<CellId> cells;

      /// @p points on each of the cells in turn, in global coordinates.
      std::vector<Point<dim>>
      spread(const Grid<dim>               &grid,
             const std::vector<Point<dim>> &points) const;
    };

    /// They hold each owned cell once.
    std::vector<Batch> batches;

    /// Collective. Calls @p work with the number of each batch, on all threads.
    void
    for_each_batch(const std::function<void(std::size_t)> &work) const;

  private:
    Element
    make_uncut_element(const Tensor<1, dim> &size) const;

    CellCache<Element> partial_elements;
  };
} // namespace cutwind

#endif
