#include <boost/crc.hpp>
#include <charconv>
#include <cmath>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>
#include <cutwind/expression/functions.h>
#include <cutwind/formats/file_bytes.h>
#include <cutwind/input/encoding.h>
#include <cutwind/input/reading.h>
#include <cutwind/input/table_file.h>
#include <filesystem>
#include <sstream>

namespace cutwind::input
{
  namespace
  {
    using Cells = std::vector<std::string>;

    /// Quotation marks protect a separator. A blank stands for any run of white
    /// space. Empty cells at the ends are dropped.
    Cells
    split_row(const std::string &line, const char separator)
    {
      Cells cells(1);
      bool  is_quoted = false;
      for (const char c : line)
        if (c == '"')
          is_quoted = !is_quoted;
        else if (is_quoted ||
                 (c != separator && !(separator == ' ' && c == '\t')))
          cells.back() += c;
        else if (separator != ' ' || !cells.back().empty())
          cells.emplace_back();

      for (std::string &cell : cells)
        cell = trimmed(plain(cell));
      const auto has_text = [](const std::string &cell) {
        return !cell.empty();
      };
      cells.erase(std::find_if(cells.rbegin(), cells.rend(), has_text).base(),
                  cells.end());
      cells.erase(cells.begin(),
                  std::find_if(cells.begin(), cells.end(), has_text));
      return cells;
    }

    std::optional<double>
    number_in_cell(std::string cell)
    {
      std::replace(cell.begin(), cell.end(), ',', '.');
      const char *const end   = cell.data() + cell.size();
      double            value = 0.;
      const auto [stop, error] =
        std::from_chars(cell.data() + (cell[0] == '+' ? 1 : 0), end, value);
      return error == std::errc() && stop == end && std::isfinite(value) ?
               std::optional(value) :
               std::nullopt;
    }

    /// The one that gives the most rows which start with two numbers. A comma
    /// may be a decimal mark, so it comes late.
    char
    find_separator(const std::vector<std::string> &lines)
    {
      std::pair<std::ptrdiff_t, char> best = {0, ','};
      for (const char separator : {'\t', ';', '|', ',', ' '})
        if (const auto count =
              std::count_if(lines.begin(),
                            lines.end(),
                            [&](const std::string &line) {
                              const Cells cells = split_row(line, separator);
                              return cells.size() > 1 &&
                                     number_in_cell(cells[0]) &&
                                     number_in_cell(cells[1]);
                            });
            count > best.first)
          best = {count, separator};
      return best.second;
    }

    /// The column whose header is one of the @p names, but for a unit. That of
    /// an index has none.
    std::optional<std::size_t>
    find_column(const std::size_t               n_columns,
                const std::vector<Cells>       &headers,
                const std::vector<std::string> &names)
    {
      for (const Cells &header : headers)
        for (std::size_t c = 0;
             c < header.size() &&
             (header.size() == n_columns || header.size() + 1 == n_columns) &&
             header.size() > 1;
             ++c)
          for (const std::string &name : names)
            if (canonical(header[c].substr(0, header[c].find_first_of("(["))) ==
                canonical(name))
              return c + n_columns - header.size();
      return std::nullopt;
    }
  } // namespace

  Table
  parse_table(const std::string &bytes, const std::string &name)
  {
    std::vector<std::string> lines;
    std::istringstream       text(decode(bytes));
    for (std::string line; std::getline(text, line);)
      lines.push_back(line);
    const char separator = find_separator(lines);

    Table                      table;
    std::vector<Cells>         headers;
    std::size_t                n_columns   = 0;
    std::size_t                time_column = 0;
    std::optional<std::size_t> column;
    std::string                marks;
    for (std::size_t n = 0; n < lines.size(); ++n)
      {
        const auto refuse = [&](const std::string &cause) {
          throw InputError(concatenate("line ", n + 1, ": ", cause));
        };
        const Cells cells = split_row(lines[n], separator);
        if (cells.empty() || cells[0][0] == '#')
          continue;
        if (!column && (cells.size() < 2 || !number_in_cell(cells[0])))
          {
            headers.push_back(cells);
            continue;
          }
        if (!column)
          {
            n_columns = cells.size();
            if (!headers.empty() && headers.back().size() <= n_columns &&
                number_in_cell(headers.back().back()))
              refuse("the row above ends in the number " +
                     headers.back().back() +
                     ", but has no time. Mend it, or put a header below it.");

            const auto of_time = find_column(n_columns, headers, {"time", "t"});
            time_column        = of_time.value_or(0);
            column             = n_columns == 2 ? 1 - time_column :
                                                  find_column(n_columns, headers, {name});
            if (!column || !(of_time || n_columns == 2) ||
                column == time_column)
              refuse(concatenate(
                "there are ",
                n_columns,
                " columns, and the header does not call two of them \"time\" "
                "and ",
                quote(name),
                ". Name them so, or keep only the times and the values."));
          }
        if (cells.size() <= std::max(*column, time_column) ||
            cells.size() > n_columns)
          refuse(concatenate(quote(lines[n]),
                             " does not have the ",
                             n_columns,
                             " columns of the rows above."));

        for (const auto &[c, list] :
             {std::pair(time_column, &table.times), {*column, &table.values}})
          {
            if (!number_in_cell(cells[c]))
              refuse(quote(cells[c]) + " is no number.");
            if (const std::size_t mark = cells[c].find_first_of(".,");
                mark != std::string::npos &&
                (marks += cells[c][mark]).back() != marks[0])
              refuse("the file has both points and commas in its numbers. Save "
                     "it without separators of thousands.");
            list->push_back(*number_in_cell(cells[c]));
          }
        if (const std::size_t rows = table.times.size();
            rows > 1 && table.times[rows - 1] < table.times[rows - 2])
          refuse("the time " + cells[time_column] +
                 " is earlier than the one before.");
      }
    if (table.times.size() < 2)
      throw InputError("it has no two rows with a time and a value. Both must "
                       "be plain numbers, such as seconds.");
    return table;
  }

  Type<Tables>
  table_files()
  {
    const auto halves = [](const Setting &item) {
      const std::size_t equals = item.text.find('=');
      if (equals == std::string::npos || equals == 0 ||
          equals + 1 == item.text.size())
        item.refuse(quote(item.text) +
                    " is not of the form \"inlet = inlet.csv\".");
      return std::pair(trimmed(item.text.substr(0, equals)),
                       trimmed(item.text.substr(equals + 1)));
    };

    Type<Tables> type;
    type.syntax.clean = [halves](const Setting &list) {
      std::vector<std::string> items;
      for (const Setting &item :
           list.text.empty() ? std::vector<Setting>() : list.items(";"))
        {
          const auto [name, path] = halves(item);
          items.push_back(name + " = " +
                          input_path().syntax.clean(item.with(path)));
        }
      return join(items, "; ");
    };
    type.read = [halves](const Setting &list, Reading &reading) {
      constexpr std::size_t most_bytes = std::size_t{64} << 20U;
      Tables                tables;
      for (const Setting &item : list.items(";"))
        {
          const auto [name, path] = halves(item);
          if (name.empty() || is_digit(name[0]) ||
              !std::all_of(name.begin(), name.end(), is_name_character))
            list.refuse(quote(name) +
                        " is no name. Use letters, digits and underscores.");
          if (tables.count(name) + expression::functions().count(name) +
                  expression::predefined_constants().count(name) +
                  reading.parameters.constants.count(name) >
                0 ||
              (name.size() == 1 && name.find_first_of("xyzt") == 0))
            list.refuse("the name " + quote(name) + " is taken already.");
          std::string place;
          try
            {
              const std::string bytes = formats::read_file(path, most_bytes);
              place                   = path + ": ";
              tables[name] =
                std::make_shared<const Table>(parse_table(bytes, name));
            }
          catch (const InputError &error)
            {
              list.refuse(place + error.what());
            }
        }
      return tables;
    };

    // A checkpoint knows a table by its numbers, wherever its file is.
    type.text = [](const Tables &tables, unsigned int) {
      std::vector<std::string> items;
      for (const auto &[name, table] : tables)
        {
          boost::crc_32_type checksum;
          for (const std::vector<double> *column :
               {&table->times, &table->values})
            checksum.process_bytes(column->data(),
                                   column->size() * sizeof(double));
          items.push_back(
            concatenate(name, " with the checksum ", checksum.checksum()));
        }
      return join(items, "; ");
    };
    return type;
  }
} // namespace cutwind::input
