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
        for (const Setting &item : list.items(";"))
          result.push_back(read_part(item, reading));
      return result;
    };
    return {{}, read, [](const Parts &list, unsigned int) {
              std::vector<std::string> texts;
              for (const Part &part : list)
                texts.push_back(part.text);
              return join(texts, "; ");
            }};
  }
} // namespace cutwind::input
