#ifndef CUTWIND_BASE_CACHE_H
#define CUTWIND_BASE_CACHE_H

#include <cutwind/base/types.h>

#include <memory>
#include <mutex>
#include <unordered_map>

namespace cutwind
{
  /// Values that are computed for a cell when they are first needed. Threads
  /// may share it, and references stay valid.
  template <typename Value>
  class CellCache
  {
  public:
    const Value *
    find(const CellId cell) const
    {
      const std::lock_guard<std::mutex> lock(mutex);
      const auto                        entry = values.find(cell);
      return entry == values.end() ? nullptr : &entry->second;
    }

    template <typename Compute>
    const Value &
    get(const CellId cell, const Compute &compute) const
    {
      if (const Value *known = find(cell))
        return *known;
      Value                             value = compute();
      const std::lock_guard<std::mutex> lock(mutex);
      return values.try_emplace(cell, std::move(value)).first->second;
    }

  private:
    mutable std::mutex                        mutex;
    mutable std::unordered_map<CellId, Value> values;
  };
} // namespace cutwind

#endif
