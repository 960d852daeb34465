#ifndef CUTWIND_INPUT_READING_H
#define CUTWIND_INPUT_READING_H

#include <cutwind/input/settings.h>

namespace dealii
{
  class ParameterHandler;
}

namespace cutwind::input
{
  /// One pass from texts to Parameters, through a dealii::ParameterHandler.
  ///
  /// Each declaration becomes an entry of the handler, with a pattern that
  /// validates its text before its value is stored. The texts go to
  /// the handler in the order of the declarations, not in that of the file,
  /// since their meaning depends on the constants and the dimension.
  class Reading
  {
    /// This comes first, since `parameters` refers to it.
    Declarations declarations;

  public:
    /// Declares the entries, which then hold their defaults. @p settings must
    /// outlive this object.
    explicit Reading(const Settings &settings);

    ~Reading();

    /// Reads all settings and checks them against each other. Throws an
    /// InputError at the first fault.
    void
    read_all();

    /// Reads one setting ahead of its turn, for a value that
    /// depends on it.
    const Parameters &
    read(const std::string &path);

    /// Warns of each setting that was changed, but has no effect with the value
    /// of another. A file may switch off what it includes, and --set what a
    /// file says, without a warning.
    void
    warn_of_idle_settings();

    /// Setting::mention(), with the value that an automatic setting has taken.
    std::string
    mention(const std::string &path) const;

    /// Whether the user gave a value other than the default.
    bool
    is_changed(const std::string &path) const
    {
      return is_changed(declaration_at(path));
    }

    /// What the handler holds, as a parameter file.
    std::string
    print(bool with_documentation) const;

    /// Reads one item of a list as the handler reads a whole setting.
    template <typename T>
    T
    item(const Type<T> &type, const Setting &setting)
    {
      type.syntax.require(setting, parameters.constants);
      return type.read(setting, *this);
    }

    const Settings &settings;

    /// The values read so far. The other members still have their defaults.
    const Parameters &parameters;

    std::vector<std::string> warnings;

  private:
    enum class Progress
    {
      unread,
      begun,
      done
    };

    void
    declare(const Declaration &declaration);

    /// Whether the text is one that stands for no value of the setting's type.
    bool
    is_left_open(const Declaration &declaration, const Setting &setting) const;

    bool
    is_changed(const Declaration &declaration) const;

    /// The setting that takes the place of this one, if any.
    const Declaration *
    replacement(const Declaration &declaration) const;

    const Declaration &
    declaration_at(const std::string &path) const;

    std::unique_ptr<dealii::ParameterHandler> handler;
    std::map<std::string, Progress>           progress;
  };
} // namespace cutwind::input

#endif
