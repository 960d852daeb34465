#include <cutwind/base/threads.h>

#include <cutwind/space/layout.h>

#include <memory>

#include "baselines.h"

namespace cutwind::benchmarks
{
  namespace
  {
    /// With the widest vectors at hand, like the kernels. @p size is a multiple
    /// of `lanes`.
#ifdef __x86_64__
    [[gnu::target_clones("avx512f", "avx2", "default")]]
#endif
    void
    stream(const std::size_t size,
           const double *__restrict x,
           double *__restrict y)
    {
      for (std::size_t first = 0; first < size; first += lanes)
        for (std::size_t i = 0; i < lanes; ++i)
          y[first + i] = 0.75 * x[first + i] + 0.25 * y[first + i];
    }
  } // namespace

  std::function<void()>
  make_stream(const std::size_t size)
  {
    const auto x = std::make_shared<Vector>(size, 1.);
    const auto y = std::make_shared<Vector>(size, 2.);
    return [x, y]() {
      for_each_range(
        x->size(), 16384, [&](const std::size_t begin, const std::size_t end) {
          stream(end - begin, x->data() + begin, y->data() + begin);
        });
    };
  }
} // namespace cutwind::benchmarks
