#include <cutwind/time/limiters/limiter.h>
#include <cutwind/time/limiters/mean_repair.h>
#include <cutwind/time/sweep.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// Keeps the solution within the range of the data: first the means, then
    /// each polynomial, by Zhang and Shu's scaling toward its mean.
    class Bounds : public Filter
    {
    public:
      explicit Bounds(const LimiterInput &input)
        : layout(input.layout)
        , neighborhoods(input.neighborhoods)
        , range(input.data_range)
        , repair(layout, neighborhoods, range, input.find_bodies())
      {
        const std::size_t n = layout.n_modes;
        amplitudes.resize(neighborhoods.elements.size() * n);
        for (std::size_t c = 0; c < neighborhoods.elements.size(); ++c)
          for (std::size_t i = 0;
               i < neighborhoods.elements[c].at_sample_points.size();
               ++i)
            amplitudes[c * n + i % n] =
              std::max(amplitudes[c * n + i % n],
                       std::abs(neighborhoods.elements[c].at_sample_points[i]));
      }

      bool
      apply(Vector &solution, double) override
      {
        spilled = repair.apply(solution);
        if (layout.degree == 0)
          return true;

        PackRanges(layout).for_each([&](std::size_t,
                                        const kernels::PackRange &packs) {
          kernels::scale_into_bounds(packs,
                                     range.min,
                                     range.max,
                                     neighborhoods.regular_at_sample_points,
                                     solution.data());
          for (auto cell = neighborhoods.find(packs.begin * lanes);
               cell != neighborhoods.elements.end() &&
               cell->slot < packs.end * lanes;
               ++cell)
            {
              CellPolynomial    polynomial(layout, solution, cell->slot);
              const std::size_t number = cell - neighborhoods.elements.begin();
              if (!polynomial.surely_fits(range,
                                          &amplitudes[number * layout.n_modes]))
                polynomial.scale_into(range, cell->at_sample_points);
            }
        });
        return true;
      }

      /// A stage overshoots a smooth extremum by O(dt^2), and clipping that
      /// would cost the order. The repair of the means needs no bound on the
      /// stages.
      bool
      acts_on_stages() const override
      {
        return false;
      }

      double
      spilled_mass() const override
      {
        return spilled;
      }

    private:
      const Layout        &layout;
      const Neighborhoods &neighborhoods;
      const Range          range;
      MeanRepair           repair;
      double               spilled = 0.;

      /// [element][mode]: the largest size at the sample points.
      std::vector<double> amplitudes;
    };
  } // namespace

  std::unique_ptr<Filter>
  make_bounds(const LimiterInput &input)
  {
    return std::make_unique<Bounds>(input);
  }
} // namespace cutwind
