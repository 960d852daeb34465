#ifndef CUTWIND_BASE_SPARSE_TABLE_H
#define CUTWIND_BASE_SPARSE_TABLE_H

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>

namespace cutwind
{
  /// A map for keys that come in runs, as the numbers of elements do. Close
  /// keys share a page, so the hash table is small enough to stay in the
  /// processor's cache. A value stays in its place until it is erased.
  template <typename Value>
  class SparseTable
  {
  public:
    /// Null if the key has no value.
    Value *
    find(const std::uint64_t key) const
    {
      const auto page = pages.find(key / page_size);
      return page == pages.end() ? nullptr :
                                   page->second[key % page_size].get();
    }

    /// Makes a value from the @p arguments, unless the key has one.
    template <typename... Arguments>
    Value &
    insert(const std::uint64_t key, Arguments &&...arguments)
    {
      std::unique_ptr<Value> &entry = pages[key / page_size][key % page_size];
      if (entry == nullptr)
        entry = std::make_unique<Value>(std::forward<Arguments>(arguments)...);
      return *entry;
    }

    void
    erase(const std::uint64_t key)
    {
      pages.at(key / page_size)[key % page_size].reset();
    }

  private:
    static constexpr std::size_t page_size = 32;
    std::unordered_map<std::uint64_t,
                       std::array<std::unique_ptr<Value>, page_size>>
      pages;
  };
} // namespace cutwind

#endif
