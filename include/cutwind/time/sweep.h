#ifndef CUTWIND_TIME_SWEEP_H
#define CUTWIND_TIME_SWEEP_H

#include <cutwind/base/threads.h>

#include <cutwind/space/layout.h>

#include <cutwind/operator/kernels/sweeps.h>

#include <algorithm>

namespace cutwind
{
  /// The owned packs in ranges that do not depend on the number of threads.
  class PackRanges
  {
  public:
    explicit PackRanges(const Layout &layout)
      : layout(layout)
    {}

    std::size_t
    size() const
    {
      return (layout.end_owned - 1 + grain - 1) / grain;
    }

    /// Calls work(number, range) for each of them, on all threads.
    template <typename Work>
    void
    for_each(const Work &work) const
    {
      for_each_index(size(), [&](const std::size_t number) {
        const auto begin = static_cast<std::uint32_t>(1 + number * grain);
        work(number,
             kernels::PackRange{layout.dimension,
                                layout.degree,
                                layout.packs.data(),
                                begin,
                                std::min(begin + grain, layout.end_owned),
                                layout.n_components});
      });
    }

  private:
    static constexpr std::uint32_t grain = 1024;
    const Layout                  &layout;
  };
} // namespace cutwind

#endif
