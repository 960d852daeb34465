#include <cutwind/time/limiters/limiter.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// The paper's 1D limiter: the value at each face, and its mirror image at
    /// the other face, lies between the two means that meet there.
    class Minmod : public Filter
    {
    public:
      explicit Minmod(const LimiterInput &input)
        : layout(input.layout)
        , neighborhoods(input.neighborhoods)
        , data_range(input.data_range)
      {
        const auto length = [this](const Slot slot) {
          return neighborhoods.find(slot)->volume;
        };
        for (const auto &[upstream, small] : input.inflow_neighbors)
          for (const Neighborhoods::Neighbor &neighbor :
               neighborhoods.find(upstream)->neighbors)
            if (neighbor.slot == small)
              conditions.push_back(
                {upstream,
                 small,
                 at_face(neighbor.side,
                         1. + 2. * length(small) / length(upstream))});
      }

      bool
      apply(Vector &solution, double) override
      {
        const auto limit = [&](const Slot                 slot,
                               const Slot                 other,
                               const std::vector<double> &shape_values) {
          CellPolynomial polynomial(layout, solution, slot);
          const double   other_mean = solution[layout.position(other)];
          polynomial.scale_into({std::min(polynomial.mean(), other_mean),
                                 std::max(polynomial.mean(), other_mean)},
                                shape_values);
        };

        if (layout.degree == 0)
          return true;
        for (const Neighborhoods::Element &cell : neighborhoods.elements)
          {
            for (const Neighborhoods::Neighbor &neighbor : cell.neighbors)
              limit(cell.slot, neighbor.slot, faces[neighbor.side]);
            if (cell.neighbors.size() < 2)
              CellPolynomial(layout, solution, cell.slot)
                .scale_into(
                  data_range,
                  faces[cell.neighbors.empty() ? 0 :
                                                 1 - cell.neighbors[0].side]);
          }
        for (const Condition &condition : conditions)
          limit(condition.upstream, condition.small, condition.at_far_face);
        return true;
      }

    private:
      /// The basis at @p distance half-lengths from the centre, toward a face.
      static std::vector<double>
      at_face(const unsigned int face, const double distance = 1.)
      {
        return {1., (face == 0 ? -1. : 1.) * std::sqrt(3.) * distance};
      }

      /// The stabilization carries the inflow neighbour's polynomial through a
      /// small cell, so it must also be bounded at that cell's far face.
      struct Condition
      {
        Slot                upstream;
        Slot                small;
        std::vector<double> at_far_face;
      };

      const Layout                            &layout;
      const Neighborhoods                     &neighborhoods;
      const Range                              data_range;
      const std::array<std::vector<double>, 2> faces = {
        {at_face(0), at_face(1)}};
      std::vector<Condition> conditions;
    };
  } // namespace

  std::unique_ptr<Filter>
  make_minmod(const LimiterInput &input)
  {
    return std::make_unique<Minmod>(input);
  }
} // namespace cutwind
