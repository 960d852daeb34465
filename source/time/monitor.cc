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

  kernels::Sums
  Monitor::sum_up(const Vector &solution, const unsigned int component) const
  {
    const std::size_t first = std::size_t{component} * layout.n_modes * lanes;
    const double      regular_volume =
      layout.cell_size[0] * layout.cell_size[1] * layout.cell_size[2];
    const std::vector<Slot> &irregular = layout.irregular_slots;

    const PackRanges           ranges(layout);
    std::vector<kernels::Sums> parts(ranges.size());
    ranges.for_each([&](const std::size_t         number,
                        const kernels::PackRange &packs) {
      kernels::Sums part;
      add(part, kernels::sum_up(packs, &solution[first]), regular_volume);

      for (std::size_t i = std::lower_bound(irregular.begin(),
                                            irregular.end(),
                                            packs.begin * lanes) -
                           irregular.begin();
           i < irregular.size() && irregular[i] < packs.end * lanes;
           ++i)
        {
          const double *coefficients =
            &solution[first + layout.position(irregular[i])];
          const double mean    = coefficients[0];
          double       squares = 0.;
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

    return total;
  }

  Statistics
  Monitor::measure(const Vector                &solution,
                   const Budget                &so_far,
                   const std::optional<Budget> &own) const
  {
    const kernels::Sums total = sum_up(solution, 0);
    std::vector<double> sums  = {total.absolute_means,
                                 total.squares,
                                 total.means};
    for (unsigned int c = 1; c < layout.n_components; ++c)
      {
        const kernels::Sums other = sum_up(solution, c);
        sums[1] += other.squares;
        sums.push_back(other.means);
      }
    const std::size_t first_entry = sums.size();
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

    AssertDimension(so_far.n_components, layout.n_components);
    Budget budget = so_far;
    for (std::size_t entry = first_entry; entry < sums.size(); ++entry)
      budget.entries[entry - first_entry] += sums[entry];

    Statistics result{sums[2],
                      -maxima[0],
                      maxima[1],
                      sums[0],
                      std::sqrt(sums[1]),
                      budget.inflow(),
                      budget.outflow(),
                      std::nullopt,
                      budget};
    result.integrals.assign(&sums[2], &sums[2] + layout.n_components);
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
  largest_coefficient(const Layout &layout, const Vector &solution)
  {
    Largest largest{-1., 0};
    for (const Slot slot : layout.owned_slots())
      for (unsigned int i = 0; i < layout.n_coefficients(); ++i)
        {
          const double value = solution[layout.position(slot, i)];
          const double size  = std::isfinite(value) ?
                                 std::abs(value) :
                                 std::numeric_limits<double>::infinity();
          largest.include({size, layout.element(slot)});
        }
    return largest.over_ranks(layout.communicator);
  }
} // namespace cutwind
