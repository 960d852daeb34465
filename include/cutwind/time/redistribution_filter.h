#ifndef CUTWIND_TIME_REDISTRIBUTION_FILTER_H
#define CUTWIND_TIME_REDISTRIBUTION_FILTER_H

#include <cutwind/time/filter.h>
#include <memory>

namespace cutwind
{
  struct Redistribution;

  /// Applies the map to each component. The layout must hold all its columns.
  std::unique_ptr<Filter>
  make_redistribution_filter(const Redistribution &map, const Layout &layout);
} // namespace cutwind

#endif
