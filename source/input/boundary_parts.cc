#include <cutwind/base/names.h>

#include <cutwind/input/boundary_parts.h>
#include <cutwind/input/sections.h>

namespace cutwind::input
{
  namespace
  {
    using Part  = BoundaryPart;
    using Parts = std::vector<Part>;

    /// The rest of an item that starts with @p word.
    std::optional<Setting>
    after_word(const std::string &word, const Setting &item)
    {
      const std::size_t n = word.size();
      if (item.text.size() <= n || canonical(item.text.substr(0, n)) != word ||
          (item.text[n] != ' ' && item.text[n] != '('))
        return std::nullopt;
      return item.with(trimmed(item.text.substr(n)));
    }

    Coordinates
    read_point(const Setting &list, Reading &reading)
    {
      const auto items = real_items(list, reading);
      if (items.size() != 3)
        list.refuse("\"near\" needs three coordinates, not " +
                    quote(list.text) + ".");
      Coordinates point;
      for (unsigned int d = 0; d < 3; ++d)
        point[d] = reading.item(number(), items[d]);
      return point;
    }

    /// The position of the first quotation mark, if the item that starts at
    /// @p begin has the form: solid "NAME".
    std::optional<std::size_t>
    opening_quote(const std::string &list, const std::size_t begin)
    {
      const std::size_t mark = list.find_first_of("\";", begin);
      if (mark == std::string::npos || list[mark] != '"' ||
          canonical(list.substr(begin, mark - begin)) != "solid")
        return std::nullopt;
      return mark;
    }

    /// Within a quoted name, escapes stand in for the semicolons and
    /// parentheses, by which a list is split.
    std::string
    with_names_masked(const std::string &list)
    {
      std::string result;
      for (std::size_t i = 0; i < list.size(); ++i)
        {
          if (const auto mark = i == 0 || list[i - 1] == ';' ?
                                  opening_quote(list, i) :
                                  std::nullopt)
            {
              result += list.substr(i, *mark + 1 - i);
              for (i = *mark + 1; i < list.size() && list[i] != '"'; ++i)
                if (const std::size_t n = std::string_view(";()").find(list[i]);
                    n != std::string::npos)
                  result += std::array{"\\x3B", "\\x28", "\\x29"}[n];
                else if (result += list[i];
                         list[i] == '\\' && i + 1 < list.size())
                  result += list[++i];
            }
          if (i < list.size())
            result += list[i];
        }
      return result;
    }

    std::string
    read_quoted_name(const Setting &item, const std::size_t mark)
    {
      const std::string &text = item.text;
      const auto         name =
        text.size() > mark + 2 && text.back() == '"' ?
                  unescape_name(text.substr(mark + 1, text.size() - mark - 2)) :
                  std::nullopt;
      if (!name)
        item.refuse(
          "cannot read the name in " + quote(text) +
          R"(. Between its quotation marks, write \", \\ and \# for those )"
          R"(characters, and \xE4 for a byte. Study/Kind = geometry prints )"
          "each name in that form.");
      return *name;
    }

    /// Checkpoints hold a name bare wherever a list can.
    std::string
    checkpoint_text(const Part &part)
    {
      const bool needs_quotes =
        part.kind == Part::Kind::solid &&
        (is_reserved_name(part.text) || plain(part.text) != part.text ||
         split_list(part.text, ";") != std::vector{part.text});
      return needs_quotes ? spell_name(part.text) : part.text;
    }
  } // namespace

  Part
  read_part(const Setting &item, Reading &reading)
  {
    const Parameters &p = reading.parameters;
    Part              part{Part::Kind::side, item.text, item.name()};

    std::vector<std::string> sides;
    for (; part.side < 2 * p.dimension; ++part.side)
      if (item.is(sides.emplace_back(side_name(part.side))))
        {
          if (p.mesh.periodic[part.side / 2])
            item.refuse(sides.back() + " is no boundary with " +
                        reading.mention("Mesh/Periodic") + ".");
          part.text = sides.back();
          return part;
        }
    part.side = 0;

    if (const auto condition = after_word("where", item))
      {
        part.kind      = Part::Kind::where;
        part.condition = reading.item(steady_field(), *condition);
        return part;
      }
    if (p.geometry.file.empty() ||
        p.geometry.file_kind != Parameters::FileKind::surface)
      item.refuse(
        quote(item.text) +
        " is no part of the boundary. Without an STL file there are " +
        join(sides, ", ") +
        " and \"where EXPRESSION\", with semicolons between them.");

    if (const auto mark = opening_quote(item.text, 0))
      {
        part.kind = Part::Kind::solid;
        part.text = read_quoted_name(item, *mark);
        return part;
      }

    const auto point = after_word("near", item);
    part.kind        = point ? Part::Kind::near : Part::Kind::solid;
    if (point)
      part.point = read_point(*point, reading);
    return part;
  }

  Type<Parts>
  boundary_parts()
  {
    const auto read = [](const Setting &list, Reading &reading) {
      Parts result;
      if (!list.is("none"))
        for (const Setting &item :
             list.with(with_names_masked(list.text)).items(";"))
          result.push_back(read_part(item, reading));
      return result;
    };
    return {{}, read, [](const Parts &list, unsigned int) {
              std::vector<std::string> texts;
              for (const Part &part : list)
                texts.push_back(checkpoint_text(part));
              return join(texts, "; ");
            }};
  }
} // namespace cutwind::input
