#ifndef CUTWIND_BASE_TABLE_H
#define CUTWIND_BASE_TABLE_H

#include <cutwind/base/exceptions.h>

#include <string>
#include <vector>

namespace cutwind
{
  /// The row of a table of methods, schemes or limiters.
  template <typename Row>
  const Row &
  find_by_name(const std::vector<Row> &table, const std::string &name)
  {
    for (const Row &row : table)
      if (row.name == name)
        return row;
    throw InputError("There is no method, scheme or limiter \"" + name + "\".");
  }

  template <typename Row>
  std::vector<std::string>
  names(const std::vector<Row> &table)
  {
    std::vector<std::string> result;
    result.reserve(table.size());
    for (const Row &row : table)
      result.push_back(row.name);
    return result;
  }
} // namespace cutwind

#endif
