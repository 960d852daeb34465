#include <cutwind/base/threads.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <algorithm>
#include <exception>
#include <mutex>

namespace cutwind
{
  void
  for_each_range(const std::size_t                                    n,
                 const std::size_t                                    grain,
                 const std::function<void(std::size_t, std::size_t)> &work)
  {
    const std::size_t n_ranges = (n + grain - 1) / grain;
    const auto        run      = [&](const std::size_t range) {
      work(range * grain, std::min(n, (range + 1) * grain));
    };

    if (n_ranges < 2 || dealii::MultithreadInfo::n_threads() == 1)
      {
        for (std::size_t range = 0; range < n_ranges; ++range)
          run(range);
        return;
      }

    std::mutex         mutex;
    std::exception_ptr error;
    std::size_t        failed_range = n_ranges;
    dealii::parallel::apply_to_subranges(
      std::size_t{0},
      n_ranges,
      [&](const std::size_t begin, const std::size_t end) {
        for (std::size_t range = begin; range < end; ++range)
          try
            {
              run(range);
            }
          catch (const std::exception &)
            {
              const std::lock_guard<std::mutex> lock(mutex);
              if (range < failed_range)
                {
                  failed_range = range;
                  error        = std::current_exception();
                }
              return;
            }
      },
      1);
    if (error)
      std::rethrow_exception(error);
  }

  void
  for_each_index(const std::size_t                       n,
                 const std::function<void(std::size_t)> &work)
  {
    for_each_range(n, 1, [&](const std::size_t i, std::size_t) { work(i); });
  }
} // namespace cutwind
