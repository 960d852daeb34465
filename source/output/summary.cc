#include <cutwind/base/spelling.h>
#include <sstream>

#include <cutwind/output/files.h>
#include <cutwind/output/summary.h>

#include <boost/locale/encoding_utf.hpp>

#include <array>
#include <cmath>
#include <cstdio>

namespace cutwind
{
  namespace
  {
    std::string
    json_string(const std::string &text)
    {
      // A path need not be valid UTF-8, but JSON must. The conversion drops the
      // rest.
      std::string result = "\"";
      for (const char c : boost::locale::conv::utf_to_utf<char>(text))
        if (static_cast<unsigned char>(c) < 0x20)
          {
            std::array<char, 8> escape;
            std::snprintf(escape.data(), escape.size(), "\\u%04x", c);
            result += escape.data();
          }
        else
          result += std::string(c == '"' || c == '\\' ? "\\" : "") + c;
      return result + '"';
    }

    std::string
    json_number(const double value)
    {
      return std::isfinite(value) ? exact_text(value) : "null";
    }

    std::string
    json_list(const std::vector<double> &values)
    {
      std::string list;
      for (const double value : values)
        list += (list.empty() ? "" : ", ") + json_number(value);
      return "[" + list + "]";
    }

    std::string
    column_text(const double value)
    {
      return std::isfinite(value) ? exact_text(value) : "";
    }
  } // namespace

  void
  Summary::add(const std::string &key, const double value)
  {
    entries.push_back({key, json_number(value)});
    if (std::isfinite(value))
      columns.emplace_back(key, entries.back().json);
  }

  void
  Summary::add_count(const std::string &key, const std::uint64_t value)
  {
    entries.push_back({key, std::to_string(value)});
    columns.emplace_back(key, entries.back().json);
  }

  void
  Summary::add_text(const std::string &key, const std::string &text)
  {
    entries.push_back({key, json_string(text)});
  }

  void
  Summary::add_list(const std::string              &key,
                    const std::vector<std::string> &texts)
  {
    std::string list;
    for (const std::string &text : texts)
      list += (list.empty() ? "" : ", ") + json_string(text);
    entries.push_back({key, "[" + list + "]"});
  }

  void
  Summary::add_numbers(const std::string         &key,
                       const std::vector<double> &values)
  {
    entries.push_back({key, json_list(values)});
  }

  void
  Summary::add_by_axis(const std::string         &key,
                       const std::vector<double> &values)
  {
    add_numbers(key, values);
    for (std::size_t d = 0; d < values.size(); ++d)
      columns.emplace_back(key + '_' + "xyz"[d], column_text(values[d]));
  }

  void
  Summary::add_tensor(const std::string                      &key,
                      const std::vector<std::vector<double>> &rows)
  {
    add_lists(key, rows);
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t j = 0; j < rows[i].size(); ++j)
        columns.emplace_back(key + '_' + "xyz"[i] + "xyz"[j],
                             column_text(rows[i][j]));
  }

  void
  Summary::add_lists(const std::string                      &key,
                     const std::vector<std::vector<double>> &lists)
  {
    std::vector<std::string> texts;
    texts.reserve(lists.size());
    for (const std::vector<double> &list : lists)
      texts.push_back(json_list(list));
    entries.push_back({key, "[" + join(texts, ", ") + "]"});
  }

  void
  Summary::add_objects(const std::string          &key,
                       const std::vector<Summary> &objects)
  {
    std::vector<std::string> items;
    for (const Summary &object : objects)
      {
        std::vector<std::string> members;
        for (const Entry &entry : object.entries)
          members.push_back(json_string(entry.key) + ": " + entry.json);
        items.push_back("\n      {" + join(members, ", ") + "}");
      }
    entries.push_back({key, "[" + join(items, ",") + "]"});
  }

  std::string
  Summary::json() const
  {
    std::string              text = "{";
    std::vector<std::string> open;
    const auto               new_line = [&]() {
      return '\n' + std::string(2 * open.size() + 2, ' ');
    };
    const auto close_group = [&]() {
      open.pop_back();
      text += new_line() + '}';
    };

    for (const Entry &entry : entries)
      {
        std::vector<std::string> path;
        std::istringstream       key(entry.key);
        for (std::string name; std::getline(key, name, '.');)
          path.push_back(name);

        while (open.size() >= path.size() ||
               !std::equal(open.begin(), open.end(), path.begin()))
          close_group();
        text += &entry == &entries.front() ? "" : ",";
        for (; open.size() + 1 < path.size(); open.push_back(path[open.size()]))
          text += new_line() + json_string(path[open.size()]) + ": {";
        text += new_line() + json_string(path.back()) + ": " + entry.json;
      }
    while (!open.empty())
      close_group();
    return text + "\n}\n";
  }
} // namespace cutwind
