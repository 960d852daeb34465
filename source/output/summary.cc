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
  } // namespace

  void
  Summary::add(const std::string &key, const double value)
  {
    entries.push_back({key, json_number(value), std::isfinite(value)});
  }

  void
  Summary::add_count(const std::string &key, const std::uint64_t value)
  {
    entries.push_back({key, std::to_string(value), true});
  }

  void
  Summary::add_text(const std::string &key, const std::string &text)
  {
    entries.push_back({key, json_string(text), false});
  }

  void
  Summary::add_list(const std::string              &key,
                    const std::vector<std::string> &texts)
  {
    std::string list;
    for (const std::string &text : texts)
      list += (list.empty() ? "" : ", ") + json_string(text);
    entries.push_back({key, "[" + list + "]", false});
  }

  void
  Summary::add_numbers(const std::string         &key,
                       const std::vector<double> &values)
  {
    std::string list;
    for (const double value : values)
      list += (list.empty() ? "" : ", ") + json_number(value);
    entries.push_back({key, "[" + list + "]", false});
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
    entries.push_back({key, "[" + join(items, ",") + "]", false});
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

  std::vector<std::pair<std::string, std::string>>
  Summary::numbers() const
  {
    std::vector<std::pair<std::string, std::string>> result;
    for (const Entry &entry : entries)
      if (entry.is_number)
        result.emplace_back(entry.key, entry.json);
    return result;
  }
} // namespace cutwind
