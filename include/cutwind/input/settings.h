#ifndef CUTWIND_INPUT_SETTINGS_H
#define CUTWIND_INPUT_SETTINGS_H

#include <cutwind/input/declarations.h>
#include <cutwind/input/setting.h>
#include <cutwind/input/shape_file.h>

#include <map>
#include <string>
#include <vector>

namespace cutwind::input
{
  /// The front end of the ParameterHandler. It matches the names in the
  /// statements to the declared ones, cleans their texts, and keeps the last
  /// text of each setting with its place. A Reading hands those to the handler.
  class Settings
  {
  public:
    /// Starts with all defaults. Messages about them name @p file.
    Settings(const Declarations::Source &declare, const std::string &file);

    /// Carries out a "set" or checks a "subsection".
    void
    apply(const Statement &statement);

    /// The setting at a declared path, such as "Mesh/Cells".
    const Setting &
    operator[](const std::string &path) const;

    Constants
    evaluate_constants() const;

    /// Refuses at the place of @p user unless @p name is one of the constants.
    void
    require_constant(const std::string &name, const Setting &user) const;

    /// Forgets which keys @p source has set, so that a file that is included
    /// twice is not warned of for repeating them.
    void
    start_file(const std::string &source);

    Declarations::Source     declare;
    std::vector<std::string> warnings;

    /// All copies of the settings share them.
    std::shared_ptr<ShapeFiles> shape_files = std::make_shared<ShapeFiles>();

  private:
    struct Constant
    {
      std::string name;
      Setting     definition;
    };

    void
    set(const Declaration &declaration, const Statement &statement);

    void
    define_constants(const Setting &list);

    void
    replace_constant(const Statement &statement);

    /// Renews the text of the setting "Constants" from the single constants.
    void
    list_constants();

    void
    warn_of_repetition(const Setting &setting);

    bool
    is_section(const std::vector<std::string> &path) const;

    [[noreturn]] void
    refuse_unknown_section(const Statement &statement) const;

    [[noreturn]] void
    refuse_unknown_key(const Statement &statement) const;

    std::shared_ptr<const Declarations> declared;
    std::map<std::string, Setting>      settings;
    std::vector<Constant>               constants;
    std::size_t                         n_set = 0;

    /// The position among the declarations of each canonical path.
    std::map<std::string, std::size_t> positions;

    /// The line on which a source last set a path.
    std::map<std::pair<std::string, std::string>, std::size_t> last_lines;
  };
} // namespace cutwind::input

#endif
