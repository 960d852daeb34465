#ifndef CUTWIND_INPUT_SETTINGS_H
#define CUTWIND_INPUT_SETTINGS_H

#include <cutwind/input/declarations.h>
#include <cutwind/input/setting.h>

#include <map>
#include <string>
#include <vector>

namespace cutwind::input
{
  /// The text of every parameter, after the statements so far.
  class Settings
  {
  public:
    /// All defaults. Messages about them name @p file.
    Settings(const Choices &choices, const std::string &file);

    /// Carries out a "set" or checks a "subsection".
    void
    apply(const Statement &statement);

    /// By the declared path. A choice has its declared spelling.
    const Setting &
    operator[](const std::string &path) const;

    Constants
    evaluate_constants() const;

    /// Refuses at the place of @p user unless @p name is one of the constants.
    void
    require_constant(const std::string &name, const Setting &user) const;

    /// One file that gives these settings.
    std::string
    print() const;

    /// A file that is included twice does not repeat its own keys.
    void
    start_file(const std::string &source);

    std::vector<std::string> warnings;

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

    void
    warn_of_repetition(const Setting &setting);

    bool
    is_section(const std::vector<std::string> &path) const;

    [[noreturn]] void
    refuse_unknown_section(const Statement &statement) const;

    [[noreturn]] void
    refuse_unknown_key(const Statement &statement) const;

    Choices                        choices;
    std::vector<Declaration>       declared;
    std::map<std::string, Setting> settings;
    std::vector<Constant>          constants;
    std::size_t                    n_set = 0;

    /// The position in `declared` of each canonical path.
    std::map<std::string, std::size_t> positions;

    /// The line on which a source last set a path.
    std::map<std::pair<std::string, std::string>, std::size_t> last_lines;
  };
} // namespace cutwind::input

#endif
