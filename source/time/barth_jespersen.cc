#include <cutwind/time/limiter.h>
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
    class BarthJespersen : public Limiter
    {
    public:
      explicit BarthJespersen(const LimiterInput &input)
        : layout(input.layout)
        , stencils(input.stencils)
        , data_range(input.data_range)
      {}

      void
      apply(Vector &solution) override
      {
        if (layout.degree == 0)
          return;
        layout.update_ghosts(solution);

        PackRanges(layout).for_each(
          [&](std::size_t, const kernels::PackRange &range) {
            kernels::limit_gradients(range,
                                     stencils.interior_lanes.data(),
                                     solution.data());
            for (auto cell = stencils.find(range.begin * lanes);
                 cell != stencils.cells.end() && cell->slot < range.end * lanes;
                 ++cell)
              limit(*cell, solution);
          });
      }

    private:
      void
      limit(const Stencils::Cell &cell, Vector &solution) const
      {
        CellPolynomial polynomial(layout, solution, cell.slot);
        Range          range{polynomial.mean(), polynomial.mean()};
        for (const Stencils::Neighbor &neighbor : cell.neighbors)
          {
            const double mean = solution[layout.position(neighbor.slot)];
            range = {std::min(range.min, mean), std::max(range.max, mean)};
          }
        polynomial.scale_into(range, cell.at_neighbor_centroids);
        polynomial.scale_into(data_range, cell.at_box_face_centers);
      }

      const Layout   &layout;
      const Stencils &stencils;
      const Range     data_range;
    };
  } // namespace

  std::unique_ptr<Limiter>
  make_barth_jespersen(const LimiterInput &input)
  {
    return std::make_unique<BarthJespersen>(input);
  }
} // namespace cutwind
