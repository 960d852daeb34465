#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/limits.h>
#include <cutwind/input/statement.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/algorithm/string/replace.hpp>
#include <boost/property_tree/json_parser.hpp>

#include <deque>
#include <sstream>

namespace cutwind::input
{
  namespace
  {
    using Tree = boost::property_tree::ptree;

    /// Boost's tree keeps neither lines nor types, and its parser recurses
    /// without a limit. One pass over the text makes up for that.
    std::deque<std::size_t>
    lines_of_keys(const std::string &text, const std::string &source)
    {
      std::deque<std::size_t> lines;
      std::size_t             line      = 1;
      std::size_t             depth     = 0;
      bool                    in_string = false;
      for (std::size_t i = 0; i < text.size(); ++i)
        if (const char c = text[i]; c == '\n')
          ++line;
        else if (c == '"')
          {
            if (!in_string && text.compare(i, 3, "\"\":") == 0)
              Origin{source, line}.refuse("a key is empty.");
            in_string = !in_string;
          }
        else if (in_string)
          i += c == '\\' ? 1 : 0;
        else if (c == ':')
          lines.push_back(line);
        else if ((c == '{' || c == '[') && ++depth > limits::json_depth)
          Origin{source, line}.refuse(concatenate("JSON may nest ",
                                                  limits::json_depth,
                                                  " levels deep at most."));
        else if ((c == '}' || c == ']') && depth > 0)
          --depth;
        else if (text.compare(i, 4, "null") == 0)
          Origin{source, line}.refuse(
            "null is not a value. Leave the key out to get its default.");
        else if (c == '#' || c == '/')
          Origin{source, line}.refuse(
            "JSON has no comments, and an expression needs quotation marks.");
      return lines;
    }

    bool
    is_object(const Tree &tree)
    {
      return !tree.empty() && !tree.front().first.empty();
    }

    class JsonReader
    {
    public:
      JsonReader(const std::string &text, const std::string &source)
        : source(source)
        , lines(lines_of_keys(text, source))
      {
        Tree               tree;
        std::istringstream stream(text);
        try
          {
            boost::property_tree::read_json(stream, tree);
          }
        catch (const boost::property_tree::json_parser_error &error)
          {
            Origin{source, error.line()}.refuse(
              "this is not valid JSON: " + error.message() + ".");
          }
        add_members(tree, {});
      }

      std::vector<Statement> statements;

    private:
      /// Keys must be visited in the order of the text.
      Origin
      next_key()
      {
        Origin origin{source, lines.empty() ? 0 : lines.front()};
        if (!lines.empty())
          lines.pop_front();
        return origin;
      }

      void
      add_members(const Tree &object, const std::vector<std::string> &section)
      {
        for (const auto &[key, member] : object)
          {
            const Origin origin = next_key();

            // deal.II writes a blank in a key as "_20".
            const std::string name =
              boost::algorithm::replace_all_copy(key, "_20", " ");
            if (name.size() > limits::name_length)
              origin.refuse("unknown parameter " + quote(name) + ".");

            std::vector<std::string> path = section;
            for (std::string &part : split_list(name, "/"))
              path.push_back(std::move(part));
            if (path.size() == section.size())
              origin.refuse("a key is empty.");

            if (canonical(name) == "include")
              statements.push_back({Statement::Kind::include,
                                    origin,
                                    section,
                                    value_of(member, origin)});
            else if (!is_object(member) || is_long_form(member))
              statements.push_back(
                {Statement::Kind::set, origin, path, value_of(member, origin)});
            else if (canonical(name) == "constants")
              statements.push_back(
                {Statement::Kind::set, origin, path, definitions(member)});
            else
              {
                statements.push_back(
                  {Statement::Kind::subsection, origin, path, ""});
                add_members(member, path);
              }
          }
      }

      /// {"value": "32", "default_value": ...}, as deal.II prints it.
      static bool
      is_long_form(const Tree &tree)
      {
        return tree.count("value") == 1 &&
               (tree.size() == 1 || tree.count("default_value") == 1);
      }

      /// A semicolon separates the items of any list.
      std::string
      value_of(const Tree &tree, const Origin &origin)
      {
        if (tree.empty())
          return tree.data();

        std::vector<std::string> items;
        for (const auto &[key, item] : tree)
          {
            if (!is_object(tree) && !item.empty())
              origin.refuse("a list may hold only numbers and strings.");
            if (!is_object(tree))
              items.push_back(item.data());
            else if (!is_long_form(tree))
              origin.refuse("expected a number, a string or a list.");
            else if (std::string value = value_of(item, next_key());
                     key == "value")
              items.push_back(std::move(value));
          }
        return join(items, "; ");
      }

      std::string
      definitions(const Tree &object)
      {
        std::vector<std::string> items;
        for (const auto &[name, value] : object)
          items.push_back(name + "=" + value_of(value, next_key()));
        return join(items, ", ");
      }

      std::string             source;
      std::deque<std::size_t> lines;
    };
  } // namespace

  std::vector<Statement>
  parse_json(const std::string &text, const std::string &source)
  {
    return JsonReader(text, source).statements;
  }
} // namespace cutwind::input
