#include <cutwind/base/spelling.h>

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
    std::vector<std::string> lists;
    for (std::size_t i = 0; i < rows.size(); ++i)
      {
        lists.push_back(json_list(rows[i]));
        for (std::size_t j = 0; j < rows[i].size(); ++j)
          columns.emplace_back(key + '_' + "xyz"[i] + "xyz"[j],
                               column_text(rows[i][j]));
      }
    entries.push_back({key, "[" + join(lists, ", ") + "]"});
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
    std::string text;
    std::string open_group;
    for (const Entry &entry : entries)
      {
        const std::size_t dot = entry.key.find('.');
        const std::string group =
          dot == std::string::npos ? "" : entry.key.substr(0, dot);
        if (group != open_group && !open_group.empty())
          text += "\n  }";
        text += text.empty() ? "{\n" : ",\n";
        if (group != open_group && !group.empty())
          text += "  " + json_string(group) + ": {\n";
        open_group = group;
        text += group.empty() ? "  " + json_string(entry.key) :
                                "    " + json_string(entry.key.substr(dot + 1));
        text += ": " + entry.json;
      }
    return text + (open_group.empty() ? "" : "\n  }") + "\n}\n";
  }


} // namespace cutwind
