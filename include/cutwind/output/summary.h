#ifndef CUTWIND_OUTPUT_SUMMARY_H
#define CUTWIND_OUTPUT_SUMMARY_H

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace cutwind
{
  /// The content of summary.json. A dot in a key stands for nesting, and the
  /// keys of one group must be added together.
  class Summary
  {
  public:
    void
    add(const std::string &key, double value);

    void
    add_count(const std::string &key, std::uint64_t value);

    void
    add_text(const std::string &key, const std::string &text);

    void
    add_list(const std::string &key, const std::vector<std::string> &texts);

    void
    add_numbers(const std::string &key, const std::vector<double> &values);

    /// A list whose numbers() are KEY_x, KEY_y and KEY_z.
    void
    add_by_axis(const std::string &key, const std::vector<double> &values);

    /// A list of rows, whose numbers() are KEY_xx, KEY_xy and so on.
    void
    add_tensor(const std::string                      &key,
               const std::vector<std::vector<double>> &rows);

    /// A list of lists of numbers.
    void
    add_lists(const std::string                      &key,
              const std::vector<std::vector<double>> &lists);

    /// A list of objects, whose keys have no dots.
    void
    add_objects(const std::string &key, const std::vector<Summary> &objects);

    std::string
    json() const;

    /// The entries that are numbers, as they are written. One by axis is empty
    /// where it is null.
    const std::vector<std::pair<std::string, std::string>> &
    numbers() const
    {
      return columns;
    }

  private:
    struct Entry
    {
      std::string key;
      std::string json;
    };
    std::vector<Entry> entries;

    std::vector<std::pair<std::string, std::string>> columns;
  };
} // namespace cutwind

#endif
