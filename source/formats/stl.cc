#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/file_bytes.h>
#include <cutwind/formats/stl.h>

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

namespace cutwind
{
  namespace
  {
    /// A binary file has 80 bytes of text and the number of facets. Each facet
    /// has a normal, three vertices and two spare bytes.
    constexpr std::size_t header_bytes = 84;
    constexpr std::size_t facet_bytes  = 50;

    template <typename Number>
    Number
    little_endian(const std::string_view bytes, const std::size_t offset)
    {
      return boost::endian::
        endian_load<Number, sizeof(Number), boost::endian::order::little>(
          reinterpret_cast<const unsigned char *>(bytes.data()) + offset);
    }

    void
    check_count(const std::size_t n_triangles, const std::string &path)
    {
      if (n_triangles > StlFile::most_triangles)
        throw InputError(concatenate(path,
                                     ": the file has more than ",
                                     StlFile::most_triangles,
                                     " facets, which is the limit."));
    }

    /// The number of facets, if the file's size bears it out.
    std::size_t
    count_binary_facets(const std::string_view bytes, const std::string &path)
    {
      if (bytes.size() < header_bytes)
        throw InputError(concatenate(path,
                                     ": the file is cut off, or is no STL "
                                     "file. It has only ",
                                     bytes.size(),
                                     " bytes."));

      // Some programs append a few bytes, and some leave the count at zero.
      const std::size_t stated = little_endian<std::uint32_t>(bytes, 80);
      const std::size_t held   = (bytes.size() - header_bytes) / facet_bytes;
      if (stated == held ||
          (stated == 0 && header_bytes + held * facet_bytes == bytes.size()))
        return held;

      if (stated == 0 || stated > StlFile::most_triangles)
        throw InputError(path +
                         ": this is no STL file. It is not text that starts "
                         "with \"solid\", and its size does not fit a binary "
                         "one.");
      throw InputError(concatenate(path,
                                   ": the file is ",
                                   stated > held ? "cut off" : "damaged",
                                   ", or is no STL file. Its header announces ",
                                   stated,
                                   " facets, but its size is that of ",
                                   held,
                                   "."));
    }

    StlFile
    parse_binary(const std::string_view bytes, const std::string &path)
    {
      const std::size_t n = count_binary_facets(bytes, path);
      check_count(n, path);

      StlFile file{std::vector<StlFile::Triangle>(n),
                   std::vector<unsigned int>(n),
                   {""}};
      for (std::size_t t = 0; t < n; ++t)
        for (unsigned int i = 0; i < 9; ++i)
          {
            const auto value = little_endian<float>(
              bytes, header_bytes + t * facet_bytes + sizeof(float) * (3 + i));
            if (!std::isfinite(value))
              throw InputError(concatenate(
                path, ": facet ", t + 1, " has a vertex that is not finite."));
            file.triangles[t][i / 3][i % 3] = value;
          }
      return file;
    }

    constexpr std::string_view blanks(" \t\r\n\f\v\x1a\0", 8);

    /// Reads the ASCII form word by word, in capital or small letters.
    class TextReader
    {
    public:
      TextReader(const std::string_view text, const std::string &path)
        : text(text)
        , path(path)
        , position(text.substr(0, 3) == "\xEF\xBB\xBF" ? 3 : 0)
      {}

      /// Skips the next word if it is @p keyword.
      bool
      accept(const std::string_view keyword)
      {
        const std::string_view word = peek();
        const bool             is_equal =
          std::equal(word.begin(),
                     word.end(),
                     keyword.begin(),
                     keyword.end(),
                     [](const unsigned char a, const char b) {
                       return std::tolower(a) == b;
                     });
        position += is_equal ? word.size() : 0;
        return is_equal;
      }

      /// What follows the first word "solid".
      StlFile
      read_solids()
      {
        std::map<std::string, unsigned int> numbers;
        do
          {
            const auto [entry, is_new] =
              numbers.emplace(rest_of_line(), numbers.size());
            if (is_new)
              file.solid_names.push_back(entry->first);
            if (accept("color"))
              rest_of_line();
            while (accept("facet"))
              read_facet();
            file.solids.resize(file.triangles.size(), entry->second);

            if (!accept("endsolid") && !(accept("end") && accept("solid")))
              refuse(R"("facet" or "endsolid")");
            rest_of_line();
        } while (accept("solid"));

        if (!peek().empty())
          refuse("\"solid\" or the end of the file");
        return std::move(file);
      }

    private:
      std::string_view
      peek()
      {
        const auto is_blank = [](const unsigned char c) {
          return c <= ' ' && blanks.find(c) != std::string_view::npos;
        };
        while (position < text.size() && is_blank(text[position]))
          ++position;
        const std::string_view rest = text.substr(position);
        return rest.substr(0,
                           std::find_if(rest.begin(), rest.end(), is_blank) -
                             rest.begin());
      }

      std::string
      rest_of_line()
      {
        std::string_view line = text.substr(position);
        line                  = line.substr(0, line.find_first_of("\r\n"));
        position += line.size();
        line.remove_prefix(
          std::min(line.size(), line.find_first_not_of(blanks)));
        return std::string(line.substr(0, line.find_last_not_of(blanks) + 1));
      }

      [[noreturn]] void
      refuse(const std::string &expected)
      {
        std::string found(peek());
        const bool  is_at_end = position + found.size() == text.size();
        found.resize(std::min<std::size_t>(found.size(), 30));
        std::replace_if(
          found.begin(),
          found.end(),
          [](const unsigned char c) { return std::isprint(c) == 0; },
          '?');
        throw InputError(concatenate(
          path,
          ':',
          1 + std::count(text.begin(), text.begin() + position, '\n'),
          is_at_end ? ": the file is cut off. It ends before " + expected :
                      ": expected " + expected + ", but found \"" + found + '"',
          '.'));
      }

      void
      expect(const std::string_view keyword)
      {
        if (!accept(keyword))
          refuse(concatenate('"', keyword, '"'));
      }

      double
      read_number()
      {
        const std::string_view word  = peek();
        const char *const      end   = word.data() + word.size();
        double                 value = 0.;
        const auto [stop, error] =
          std::from_chars(word.data() + (word.substr(0, 1) == "+" ? 1 : 0),
                          end,
                          value);
        if (error != std::errc() || stop != end || !std::isfinite(value))
          refuse("a finite number");
        position += word.size();
        return value;
      }

      Coordinates
      read_vertex()
      {
        expect("vertex");
        return {{read_number(), read_number(), read_number()}};
      }

      /// A loop of more than three vertices becomes a fan of triangles.
      void
      read_facet()
      {
        // The normal may be missing, or hold words such as "-1.#IND".
        for (unsigned int skipped = 0; !accept("outer"); ++skipped)
          if (skipped < 4)
            position += peek().size();
          else
            refuse("\"outer loop\"");
        expect("loop");

        StlFile::Triangle triangle = {{read_vertex(), {}, read_vertex()}};
        do
          {
            triangle[1] = std::exchange(triangle[2], read_vertex());
            file.triangles.push_back(triangle);
            check_count(file.triangles.size(), path);
        } while (!accept("endloop"));
        expect("endfacet");
      }

      const std::string_view text;
      const std::string     &path;
      std::size_t            position;
      StlFile                file;
    };
  } // namespace

  std::array<Coordinates, 2>
  StlFile::bounding_box() const
  {
    std::array<Coordinates, 2> box = {{triangles.at(0)[0], triangles[0][0]}};
    for (const Triangle &triangle : triangles)
      for (const Coordinates &vertex : triangle)
        for (unsigned int d = 0; d < 3; ++d)
          {
            box[0][d] = std::min(box[0][d], vertex[d]);
            box[1][d] = std::max(box[1][d], vertex[d]);
          }
    return box;
  }

  StlFile
  parse_stl(const std::string_view bytes, const std::string &path)
  {
    if (bytes.empty())
      throw InputError(path + ": the file is empty.");

    // A binary header may start with "solid" too. But within the limit, the
    // count that follows it ends with a zero byte. In UTF-16 any text has
    // those, so there the count must fit the size.
    static_assert(StlFile::most_triangles < 1 << 24);
    const bool is_wide = formats::character_bytes(bytes) == 2;
    const bool has_count =
      bytes.size() >= header_bytes &&
      (is_wide ? little_endian<std::uint32_t>(bytes, 80) ==
                   (bytes.size() - header_bytes) / facet_bytes :
                 bytes[header_bytes - 1] == '\0');
    const std::string narrowed =
      is_wide && !has_count ? formats::as_utf8(std::string(bytes)) : "";
    TextReader reader(is_wide ? std::string_view(narrowed) : bytes, path);
    StlFile    file = !has_count && reader.accept("solid") ?
                        reader.read_solids() :
                        parse_binary(bytes, path);
    if (file.triangles.empty())
      throw InputError(path + ": the file has no facets.");
    return file;
  }

  StlFile
  read_stl(const std::string &path)
  {
    return parse_stl(formats::read_file(path, StlFile::most_bytes), path);
  }

  StlFile
  read_stl_parts(const std::vector<std::string> &paths)
  {
    StlFile all;
    for (const std::string &path : paths)
      {
        StlFile part = read_stl(path);
        if (all.triangles.size() + part.triangles.size() >
            StlFile::most_triangles)
          throw InputError(
            concatenate(path,
                        ": with this file the surface has more than ",
                        StlFile::most_triangles,
                        " facets, which is the limit."));
        const std::filesystem::path stem = std::filesystem::path(path).stem();
        if (part.solid_names.size() == 1)
          part.solid_names[0].clear();

        all.triangles.insert(all.triangles.end(),
                             part.triangles.begin(),
                             part.triangles.end());
        for (const unsigned int solid : part.solids)
          all.solids.push_back(all.solid_names.size() + solid);
        all.solid_names.insert(all.solid_names.end(),
                               part.solid_names.begin(),
                               part.solid_names.end());
        all.file_names.resize(
          all.solid_names.size(),
          (formats::is_packed(path) ? stem.stem() : stem).string());
      }
    return all;
  }
} // namespace cutwind
