#ifndef CUTWIND_BASE_CACHE_H
#define CUTWIND_BASE_CACHE_H

#include <cutwind/base/sparse_table.h>

#include <mutex>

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
      return values.find(key);
    }

    template <typename Compute>
    const Value &
    get(const std::uint64_t key, const Compute &compute) const
    {
      if (const Value *known = find(key))
        return *known;
      Value                             value = compute();
      const std::lock_guard<std::mutex> lock(mutex);
      return values.insert(key, std::move(value));
    }

    void
    clear() const
    {
      const std::lock_guard<std::mutex> lock(mutex);
      values = {};
    }

  private:
    mutable std::mutex         mutex;
    mutable SparseTable<Value> values;
  };
} // namespace cutwind

#endif
