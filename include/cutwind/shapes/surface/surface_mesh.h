#ifndef CUTWIND_SHAPES_SURFACE_SURFACE_MESH_H
#define CUTWIND_SHAPES_SURFACE_SURFACE_MESH_H

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <vector>

namespace cutwind
{
  using dealii::BoundingBox;
  using dealii::Point;
  using dealii::Tensor;

  /// Triangles that share their vertices.
  struct SurfaceMesh
  {
    static constexpr unsigned int none = dealii::numbers::invalid_unsigned_int;

    struct Facet
    {
      /// They run counterclockwise as seen from the front. Edge i leads from
      /// vertex i to the next.
      std::array<unsigned int, 3> vertices;

      /// A facet belongs to a solid of the file, or else it caps a hole.
      unsigned int solid = none;
      unsigned int hole  = none;

      /// The closed surface that it is a part of. A baffle has none.
      unsigned int body = none;

      /// Whether its front is the file's back.
      bool is_turned = false;

      /// How often the file has it.
      unsigned int copies = 1;

      void
      turn()
      {
        std::swap(vertices[1], vertices[2]);
        is_turned = !is_turned;
      }
    };

    /// An edge as one of its facets has it.
    struct HalfEdge
    {
      /// The vertices, in rising order.
      std::array<unsigned int, 2> ends;
      unsigned int                facet;
      std::uint8_t                number;

      /// Whether the facet runs from the first end to the second.
      bool is_rising;
    };

    using Neighbors = std::vector<std::array<unsigned int, 3>>;

    std::vector<Point<3>> vertices;
    std::vector<Facet>    facets;

    /// The corners count on in a circle, so corner 3 is corner 0.
    const Point<3> &
    corner(const unsigned int facet, const unsigned int i) const
    {
      return vertices[facets[facet].vertices[i % 3]];
    }

    Point<3>
    center(unsigned int facet) const;

    /// The normal towards the front, times the area.
    Tensor<1, 3>
    area_vector(unsigned int facet) const;

    double
    area(const unsigned int facet) const
    {
      return area_vector(facet).norm();
    }

    /// The unit normal, or zero if the corners lie on a line.
    Tensor<1, 3>
    normal(unsigned int facet) const;

    double
    area(const std::vector<unsigned int> &some_facets) const;

    /// The signed volume of the cones from @p apex to the facets.
    double
    volume(const std::vector<unsigned int> &some_facets,
           const Point<3>                  &apex) const;

    BoundingBox<3>
    bounding_box(const std::vector<unsigned int> &some_facets) const;

    /// Calls @p visit with the half edges of each edge.
    void
    for_each_edge(
      const std::function<void(const std::vector<HalfEdge> &)> &visit) const;

    /// For each edge of each facet, the facet across. It is `none` unless
    /// exactly two facets meet there.
    Neighbors
    neighbors() const;

    /// Takes the free facets that can be reached from @p seed by steps from
    /// one facet to a neighbour that it @p joins. They are in rising order.
    static std::vector<unsigned int>
    flood(const Neighbors                                       &neighbors,
          unsigned int                                           seed,
          std::vector<bool>                                     &is_taken,
          const std::function<bool(unsigned int, unsigned int)> &joins);

    /// The same for those within 2 degrees of the seed's plane, or of no area.
    std::vector<unsigned int>
    flood_plane(const Neighbors   &neighbors,
                unsigned int       seed,
                std::vector<bool> &is_taken) const;
  };
} // namespace cutwind

#endif
