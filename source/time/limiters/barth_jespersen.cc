#include <cutwind/time/limiters/limiter.h>
#include <cutwind/time/sweep.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// The paper's 2D limiter: at the centroid of each face neighbour, a cell's
    /// polynomial lies within the range of its own and those neighbours' means.
    /// At the box, where a neighbour is missing, it lies within the data's
    /// range.
    class BarthJespersen : public Filter
    {
    public:
      explicit BarthJespersen(const LimiterInput &input)
        : layout(input.layout)
        , neighborhoods(input.neighborhoods)
        , data_range(input.data_range)
      {
        for (const Neighborhoods::Element &cell : neighborhoods.elements)
          {
            cells.push_back({cell.slot,
                             neighbors.size(),
                             cell.neighbors.size(),
                             cell.at_box_face_centers.size() / layout.n_modes,
                             shape_values.size()});
            for (const Neighborhoods::Neighbor &neighbor : cell.neighbors)
              neighbors.push_back(neighbor.slot);
            for (const auto *values :
                 {&cell.at_neighbor_centroids, &cell.at_box_face_centers})
              shape_values.insert(shape_values.end(),
                                  values->begin(),
                                  values->end());
          }
      }

      bool
      apply(Vector &solution, double) override
      {
        if (layout.degree == 0)
          return true;
        layout.update_ghosts(solution);

        PackRanges(layout).for_each(
          [&](std::size_t, const kernels::PackRange &range) {
            kernels::limit_gradients(range,
                                     neighborhoods.interior_lanes.data(),
                                     solution.data());
            for (auto cell = std::partition_point(cells.begin(),
                                                  cells.end(),
                                                  [&](const Cell &c) {
                                                    return c.slot <
                                                           range.begin * lanes;
                                                  });
                 cell != cells.end() && cell->slot < range.end * lanes;
                 ++cell)
              limit(*cell, solution);
          });
        return true;
      }

    private:
      /// A neighbourhood without pointers, so that a stage reads them all in
      /// order.
      struct Cell
      {
        Slot        slot;
        std::size_t first_neighbor;
        std::size_t n_neighbors;
        std::size_t n_box_faces;

        /// In `shape_values`: at the neighbours, and then at the box.
        std::size_t first_value;
      };

      void
      limit(const Cell &cell, Vector &solution) const
      {
        CellPolynomial polynomial(layout, solution, cell.slot);
        Range          range{polynomial.mean(), polynomial.mean()};
        for (std::size_t n = 0; n < cell.n_neighbors; ++n)
          {
            const double mean =
              solution[layout.position(neighbors[cell.first_neighbor + n])];
            range = {std::min(range.min, mean), std::max(range.max, mean)};
          }
        const double *values = shape_values.data() + cell.first_value;
        polynomial.scale_into(range, values, cell.n_neighbors);
        if (cell.n_box_faces > 0)
          polynomial.scale_into(data_range,
                                values + cell.n_neighbors * layout.n_modes,
                                cell.n_box_faces);
      }

      const Layout        &layout;
      const Neighborhoods &neighborhoods;
      const Range          data_range;

      std::vector<Cell>   cells;
      std::vector<Slot>   neighbors;
      std::vector<double> shape_values;
    };
  } // namespace

  std::unique_ptr<Filter>
  make_barth_jespersen(const LimiterInput &input)
  {
    return std::make_unique<BarthJespersen>(input);
  }
} // namespace cutwind
