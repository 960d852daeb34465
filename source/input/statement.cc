#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/input/statement.h>

#include <algorithm>
#include <sstream>
#include <string_view>

namespace cutwind::input
{
  namespace
  {
    /// The text of a value between its quotation marks, if it has them.
    std::optional<std::string>
    inside_quotes(const std::string &value)
    {
      using Marks = std::pair<std::string_view, std::string_view>;
      for (const auto &[open, close] :
           {Marks("\"", "\""), Marks("'", "'"), Marks("“", "”")})
        if (value.size() >= open.size() + close.size() &&
            value.rfind(open, 0) == 0 &&
            value.compare(value.size() - close.size(), close.size(), close) ==
              0)
          return value.substr(open.size(),
                              value.size() - open.size() - close.size());
      return std::nullopt;
    }

    std::string
    value_of(const std::string_view text)
    {
      const std::string value = trimmed(text);
      return inside_quotes(value).value_or(value);
    }

    /// "\#" stands for the character that would start a comment.
    std::string
    without_comment(const std::string &line)
    {
      std::string result;
      for (const char c : line)
        if (c != '#')
          result += c;
        else if (!result.empty() && result.back() == '\\')
          result.back() = '#';
        else
          break;
      return trimmed(result);
    }

    /// The first word in canonical form, and the rest.
    std::pair<std::string, std::string>
    split_keyword(const std::string &line)
    {
      const auto end =
        std::find_if_not(line.begin(), line.end(), is_name_character);
      return {canonical(std::string(line.begin(), end)),
              trimmed(std::string(end, line.end()))};
    }

    /// From "Name = value", where the name may be a path.
    std::optional<Statement>
    assignment(const std::string       &text,
               const Origin            &origin,
               std::vector<std::string> path)
    {
      const std::size_t equals = text.find('=');
      if (equals == std::string::npos)
        return std::nullopt;

      const auto names = split_list(text.substr(0, equals), "/");
      if (names.empty())
        return std::nullopt;
      path.insert(path.end(), names.begin(), names.end());
      return Statement{Statement::Kind::set,
                       origin,
                       std::move(path),
                       value_of(text.substr(equals + 1))};
    }

    class PrmParser
    {
    public:
      void
      add(const std::string &line, const Origin &origin)
      {
        const auto [keyword, rest] = split_keyword(line);
        if (keyword == "set")
          {
            auto statement = assignment(rest, origin, path());
            if (!statement)
              origin.refuse(quote(line) +
                            " is not of the form \"set Name = value\".");
            statements.push_back(std::move(*statement));
          }
        else if (keyword == "subsection" && !rest.empty())
          open_subsection(rest, origin);
        else if (keyword == "end" && rest.empty())
          {
            if (!subsection)
              origin.refuse("this \"end\" has no subsection to close.");
            subsection.reset();
          }
        else if (keyword == "include" && !rest.empty())
          statements.push_back(
            {Statement::Kind::include, origin, path(), value_of(rest)});
        else if (!line.empty())
          refuse_line(line, origin);
      }

      /// deal.II would take the next line for a part of such a comment.
      void
      warn_of_comment(const std::string &line, const Origin &origin)
      {
        if (const std::string all = trimmed(line);
            !all.empty() && all.back() == '\\' &&
            (without_comment(line).empty() ||
             without_comment(line).back() != '\\'))
          statements.push_back({Statement::Kind::warning,
                                origin,
                                {},
                                "this comment ends in \"\\\". The next line is "
                                "read, whereas deal.II would skip it."});
      }

      /// A solid may be called "outlet#2". @p line is the last one of the
      /// statement
      /// that was just added.
      void
      warn_of_cut_name(const std::string &line, const Origin &origin)
      {
        std::size_t hash = line.find('#');
        while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
          hash = line.find('#', hash + 1);
        if (hash == std::string::npos || hash == 0 ||
            trimmed(line.substr(hash - 1, 3)).size() < 3 || statements.empty())
          return;

        if (const Statement &last = statements.back();
            last.kind == Statement::Kind::set &&
            last.origin.line == origin.line &&
            canonical(last.path[0]) == "boundaries")
          statements.push_back(
            {Statement::Kind::warning,
             origin,
             {},
             quote(line.substr(hash)) +
               " is a comment. Within a name, write \"\\#\"."});
      }

      std::vector<Statement>
      finish()
      {
        if (subsection)
          subsection->origin.refuse("the subsection " +
                                    quote(subsection->path[0]) +
                                    " has no \"end\".");
        return std::move(statements);
      }

    private:
      std::vector<std::string>
      path() const
      {
        return subsection ? subsection->path : std::vector<std::string>();
      }

      void
      open_subsection(const std::string &name, const Origin &origin)
      {
        if (subsection)
          origin.refuse("subsections do not nest, and " +
                        quote(subsection->path[0]) +
                        " has no \"end\" before this line.");
        if (name.size() > longest_name)
          origin.refuse("unknown subsection " + quote(name) + ".");
        subsection = {Statement::Kind::subsection, origin, {name}, ""};
        statements.push_back(*subsection);
      }

      [[noreturn]] static void
      refuse_line(const std::string &line, const Origin &origin)
      {
        std::string advice = "A line is \"set Name = value\", \"subsection "
                             "Name\", \"end\" or \"include file\"";
        if (line[0] == '<' && origin.line == 1)
          advice = "XML is not supported: use the .prm format or JSON";
        else if (line[0] == '%' || line.rfind("//", 0) == 0)
          advice = "A comment starts with \"#\"";
        else if (line.find('=') == std::string::npos)
          advice += ", and one that goes on ends with \"\\\"";
        origin.refuse("cannot read " + quote(line) + ". " + advice + ".");
      }

      /// Each statement holds a copy of its subsection's name, so a very long
      /// name would exhaust the memory.
      static constexpr std::size_t longest_name = 200;

      std::optional<Statement> subsection;
      std::vector<Statement>   statements;
    };
  } // namespace

  std::string
  Origin::text() const
  {
    return printable(source) + (line > 0 ? ":" + std::to_string(line) : "");
  }

  void
  Origin::refuse(const std::string &cause) const
  {
    throw InputError(text() + ": " + cause);
  }

  std::vector<Statement>
  parse_prm(const std::string &text, const std::string &source)
  {
    PrmParser          parser;
    std::istringstream lines(text);
    std::size_t        n_lines = 0;
    for (std::string line; std::getline(lines, line);)
      {
        const Origin origin{source, ++n_lines};
        std::string  joined = without_comment(line);
        parser.warn_of_comment(line, origin);
        for (bool goes_on = !joined.empty() && joined.back() == '\\'; goes_on;)
          {
            joined.pop_back();
            if (!std::getline(lines, line))
              break;
            ++n_lines;

            // A line with only a comment does not end the statement.
            const std::string part = without_comment(line);
            joined += part.empty() && !trimmed(line).empty() ? "\\" : part;
            goes_on = !trimmed(line).empty() && joined.back() == '\\';
          }
        parser.add(trimmed(joined), origin);
        parser.warn_of_cut_name(line, origin);
      }
    return parser.finish();
  }

  Statement
  parse_override(const std::string &text)
  {
    const Origin origin{"--set"};
    auto         statement = assignment(text, origin, {});
    if (!statement)
      origin.refuse(quote(text) + " is not of the form \"Mesh/Cells=80\".");
    return std::move(*statement);
  }

  std::string
  escape_for_prm(const std::string &value)
  {
    std::string result;
    for (const char c : value)
      if (c == '#')
        result += "\\#";
      else
        result += c;

    const bool needs_quotes =
      !result.empty() && (result.back() == '\\' || value_of(result) != result);
    return needs_quotes ? '"' + result + '"' : result;
  }

  std::string
  unescape_from_prm(const std::string &text)
  {
    return value_of(without_comment(text));
  }
} // namespace cutwind::input
