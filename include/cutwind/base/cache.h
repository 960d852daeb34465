#ifndef CUTWIND_BASE_CACHE_H
#define CUTWIND_BASE_CACHE_H

#include <cstdint>
#include <mutex>
#include <unordered_map>

namespace cutwind
{
  /// Values that are computed for an element or a brick when they are first
  /// needed. Threads may share it, and references stay valid until clear().
  template <typename Value>
  class Cache
  {
  public:
    const Value *
    find(const std::uint64_t key) const
    {
      const std::lock_guard<std::mutex> lock(mutex);
      const auto                        entry = values.find(key);
      return entry == values.end() ? nullptr : &entry->second;
    }

    template <typename Compute>
    const Value &
    get(const std::uint64_t key, const Compute &compute) const
    {
      if (const Value *known = find(key))
        return *known;
      Value                             value = compute();
      const std::lock_guard<std::mutex> lock(mutex);
      return values.try_emplace(key, std::move(value)).first->second;
    }

    void
    clear() const
    {
      const std::lock_guard<std::mutex> lock(mutex);
      values = {};
    }

  private:
    mutable std::mutex                               mutex;
    mutable std::unordered_map<std::uint64_t, Value> values;
  };
} // namespace cutwind

#endif
