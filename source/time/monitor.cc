#include <cutwind/time/monitor.h>
#include <cutwind/time/sweep.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind
{
  namespace
  {
    void
    add(kernels::Sums &total, const kernels::Sums &part, const double volume)
    {
      total.means += volume * part.means;
      total.absolute_means += volume * part.absolute_means;
      total.squares += volume * part.squares;
      total.smallest_mean = std::min(total.smallest_mean, part.smallest_mean);
      total.largest_mean  = std::max(total.largest_mean, part.largest_mean);
    }
  } // namespace

  Monitor::Monitor(const Layout                      &layout,
                   std::vector<std::pair<Slot, Slot>> neighbors)
    : layout(layout)
    , neighbors(std::move(neighbors))
  {}

  Statistics
  Monitor::measure(const Vector                &solution,
                   const Budget                &so_far,
                   const std::optional<Budget> &own) const
  {
    const double regular_volume =
      layout.cell_size[0] * layout.cell_size[1] * layout.cell_size[2];
    const std::vector<Slot> &irregular = layout.irregular_slots;

    const PackRanges           ranges(layout);
    std::vector<kernels::Sums> parts(ranges.size());
    ranges.for_each([&](const std::size_t         number,
                        const kernels::PackRange &packs) {
      kernels::Sums part;
      add(part, kernels::sum_up(packs, solution.data()), regular_volume);

      for (std::size_t i = std::lower_bound(irregular.begin(),
                                            irregular.end(),
                                            packs.begin * lanes) -
                           irregular.begin();
           i < irregular.size() && irregular[i] < packs.end * lanes;
           ++i)
        {
          const double *coefficients = &solution[layout.position(irregular[i])];
          const double  mean         = coefficients[0];
          double        squares      = 0.;
          for (std::size_t mode = 0; mode < layout.n_modes; ++mode)
            squares += coefficients[mode * lanes] * coefficients[mode * lanes];
          add(part,
              {mean, std::abs(mean), squares, mean, mean},
              layout.irregular_volumes[i]);
        }
      parts[number] = part;
    });

    kernels::Sums total;
    for (const kernels::Sums &part : parts)
      add(total, part, 1.);

    std::vector<double> sums = {total.means,
                                total.absolute_means,
                                total.squares};
    if (own)
      sums.insert(sums.end(), std::begin(own->entries), std::end(own->entries));
    std::array<double, 2> maxima = {{-total.smallest_mean, total.largest_mean}};
    MPI_Allreduce(MPI_IN_PLACE,
                  sums.data(),
                  static_cast<int>(sums.size()),
                  MPI_DOUBLE,
                  MPI_SUM,
                  layout.communicator);
    MPI_Allreduce(MPI_IN_PLACE,
                  maxima.data(),
                  maxima.size(),
                  MPI_DOUBLE,
                  MPI_MAX,
                  layout.communicator);

    Budget budget = so_far;
    for (std::size_t entry = 3; entry < sums.size(); ++entry)
      budget.entries[entry - 3] += sums[entry];
    Statistics result{sums[0],
                      -maxima[0],
                      maxima[1],
                      sums[1],
                      std::sqrt(sums[2]),
                      budget.inflow(),
                      budget.outflow(),
                      std::nullopt,
                      budget};
    if (layout.dimension == 1)
      {
        result.total_variation = 0.;
        for (const auto &[left, right] : neighbors)
          *result.total_variation += std::abs(solution[layout.position(right)] -
                                              solution[layout.position(left)]);
      }
    return result;
  }

  Largest
  Monitor::largest_coefficient(const Vector &solution) const
  {
    Largest largest{-1., 0};
    for (const Slot slot : layout.owned_slots())
      for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
        {
          const double value = solution[layout.position(slot, mode)];
          const double size  = std::isfinite(value) ?
                                 std::abs(value) :
                                 std::numeric_limits<double>::infinity();
          largest.include({size, layout.element(slot)});
        }
    return largest.over_ranks(layout.communicator);
  }
} // namespace cutwind
