#include <cutwind/time/limiter.h>
#include <cutwind/time/redistribution.h>
#include <cutwind/time/sweep.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// Keeps the solution within the range of the data: first the means, then
    /// each polynomial, by Zhang and Shu's scaling toward its mean.
    class Bounds : public Limiter
    {
    public:
      explicit Bounds(const LimiterInput &input)
        : layout(input.layout)
        , stencils(input.stencils)
        , range(input.data_range)
        , redistribution(layout, stencils, range)
      {
        const std::size_t n = layout.n_modes;
        amplitudes.resize(stencils.elements.size() * n);
        for (std::size_t c = 0; c < stencils.elements.size(); ++c)
          for (std::size_t i = 0;
               i < stencils.elements[c].at_sample_points.size();
               ++i)
            amplitudes[c * n + i % n] =
              std::max(amplitudes[c * n + i % n],
                       std::abs(stencils.elements[c].at_sample_points[i]));
      }

      void
      apply(Vector &solution) override
      {
        redistribution.apply(solution);
        if (layout.degree == 0)
          return;

        PackRanges(layout).for_each([&](std::size_t,
                                        const kernels::PackRange &packs) {
          kernels::scale_into_bounds(packs,
                                     range.min,
                                     range.max,
                                     stencils.regular_at_sample_points,
                                     solution.data());
          for (auto cell = stencils.find(packs.begin * lanes);
               cell != stencils.elements.end() &&
               cell->slot < packs.end * lanes;
               ++cell)
            {
              CellPolynomial    polynomial(layout, solution, cell->slot);
              const std::size_t number = cell - stencils.elements.begin();
              if (!polynomial.surely_fits(range,
                                          &amplitudes[number * layout.n_modes]))
                polynomial.scale_into(range, cell->at_sample_points);
            }
        });
      }

      /// A stage overshoots a smooth extremum by O(dt^2), and clipping that
      /// would cost the order. The redistribution needs no bound on the stages.
      bool
      acts_on_stages() const override
      {
        return false;
      }

    private:
      const Layout   &layout;
      const Stencils &stencils;
      const Range     range;
      Redistribution  redistribution;

      /// [stencil][mode]: the largest size at the sample points.
      std::vector<double> amplitudes;
    };
  } // namespace

  std::unique_ptr<Limiter>
  make_bounds(const LimiterInput &input)
  {
    return std::make_unique<Bounds>(input);
  }
} // namespace cutwind
