#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/file_loader.h>
#include <cutwind/input/limits.h>

#include <algorithm>
#include <filesystem>

namespace cutwind::input
{
  namespace
  {
    using Path = std::filesystem::path;

    class Loader
    {
    public:
      Loader(const FileReader &reader, Settings &settings)
        : reader(reader)
        , settings(settings)
      {}

      /// Messages about the file as a whole start with @p place.
      void
      load(const Path                     &file,
           const std::vector<std::string> &section,
           const std::string              &place)
      {
        const std::string text    = read(file, place);
        const bool        is_json = trimmed(text).rfind('{', 0) == 0;

        open_files.push_back(file.lexically_normal());
        settings.start_file(file.string());
        for (Statement &statement :
             (is_json ? parse_json : parse_prm)(text, file.string()))
          {
            statement.path.insert(statement.path.begin(),
                                  section.begin(),
                                  section.end());
            if (statement.kind == Statement::Kind::include)
              include(file.parent_path() / statement.value, statement);
            else
              settings.apply(statement);
          }
        open_files.pop_back();
      }

    private:
      std::string
      read(const Path &file, const std::string &place)
      {
        try
          {
            const std::string bytes = reader(file.string());
            n_bytes += bytes.size();
            if (n_bytes > limits::file_bytes)
              throw InputError(concatenate(
                "the input, with its includes, is larger than the limit of ",
                limits::file_bytes,
                " bytes."));
            return decode(bytes);
          }
        catch (const InputError &error)
          {
            throw InputError(place + ": " + error.what());
          }
      }

      void
      include(const Path &file, const Statement &statement)
      {
        const Origin &origin = statement.origin;
        if (std::count(open_files.begin(),
                       open_files.end(),
                       file.lexically_normal()) > 0)
          origin.refuse("the file " + quote(statement.value) +
                        " includes itself, directly or through others.");
        if (open_files.size() > limits::include_depth)
          origin.refuse(concatenate("includes nest deeper than the limit of ",
                                    limits::include_depth,
                                    "."));
        if (++n_included > limits::included_files)
          origin.refuse(
            concatenate("there are more includes than the limit of ",
                        limits::included_files,
                        "."));

        load(file,
             statement.path,
             origin.text() + ": include " + printable(file.string()));
      }

      const FileReader &reader;
      Settings         &settings;
      std::vector<Path> open_files;
      std::size_t       n_bytes    = 0;
      std::size_t       n_included = 0;
    };
  } // namespace

  void
  load_file(const std::string &path,
            const FileReader  &reader,
            Settings          &settings)
  {
    Loader(reader, settings).load(path, {}, printable(path));
  }
} // namespace cutwind::input
