#ifndef CUTWIND_INPUT_DECLARATIONS_H
#define CUTWIND_INPUT_DECLARATIONS_H

#include <cutwind/input/parameter_file.h>
#include <cutwind/input/types.h>

#include <deque>

namespace cutwind::input
{
  /// All that is known of one setting. The ParameterHandler's entry, the
  /// manual, resolved.prm, the warnings and the check on resuming follow from
  /// it.
  struct Declaration
  {
    using Condition = std::function<bool()>;
    using Check     = std::function<void(const Setting &, Reading &)>;

    /// A setting has no effect while that at `path` is, or is not, one of
    /// `words`.
    struct Switch
    {
      std::string              path;
      std::vector<std::string> words;
      bool                     words_switch_off;
    };

    /// The section and the name, as in "Mesh/Cells".
    std::string
    path() const
    {
      return section.empty() ? name : section + "/" + name;
    }

    /// The section is empty at the top level.
    std::string section;
    std::string name;
    std::string documentation;
    std::string default_text;
    Syntax      syntax;

    /// Converts an accepted text, and stores the value in the member.
    std::function<void(const Setting &, Reading &)> assign;

    /// Type::text() of the member's value, and of its initializer. The latter
    /// is what held before the setting existed.
    std::function<std::string(unsigned int dimension)> value_text;
    std::function<std::string(unsigned int dimension)> initial_text;

    // The functions of Declarations::Entry set and explain the rest.
    Condition                      is_required;
    std::string                    advice_if_missing;
    std::function<void(Reading &)> assign_automatically;
    std::vector<std::string>       replaced;
    std::vector<Switch>            switches;
    Condition                      is_never_idle;
    std::vector<Check>             checks;
    bool                           changes_solution   = true;
    bool                           follows_checkpoint = false;
    std::string                    checkpoint_key;
    Condition                      is_recorded;
  };

  /// A list of declarations, and the Parameters whose members they are bound
  /// to. It cannot be copied, since the declarations refer to those members.
  class Declarations
  {
  public:
    template <typename T>
    class Entry;

    /// A function that fills the list, such as all_settings().
    using Source = std::function<void(Declarations &)>;

    explicit Declarations(const Source &declare)
    {
      declare(*this);
    }

    Declarations(const Declarations &) = delete;

    Declarations &
    operator=(const Declarations &) = delete;

    /// Declares a setting of the current section. As with
    /// ParameterHandler::add_parameter(), the member's value is the default.
    /// If that has no text, the setting may be left empty.
    template <typename T>
    Entry<T>
    add(const std::string &name,
        T                 &member,
        const Type<T>     &type,
        const std::string &documentation)
    {
      Declaration &entry   = all.emplace_back();
      entry.section        = section;
      entry.name           = name;
      entry.documentation  = documentation;
      entry.default_text   = type.text(member, 1);
      entry.syntax         = type.syntax;
      entry.checkpoint_key = entry.path();
      entry.assign         = [&member, read = type.read](const Setting &setting,
                                                 Reading       &reading) {
        member = read(setting, reading);
      };
      entry.value_text = [&member,
                          text = type.text](const unsigned int dimension) {
        return text(member, dimension);
      };
      entry.initial_text = [member,
                            text = type.text](const unsigned int dimension) {
        return text(member, dimension);
      };
      return {entry, member};
    }

    Parameters parameters;

    /// The section that add() puts a setting in.
    std::string section;

    /// The settings in the order of the manual, in which they are also read.
    std::deque<Declaration> all;
  };

  /// The further things that a declaration can say. Calls may be chained.
  template <typename T>
  class Declarations::Entry
  {
  public:
    Entry(Declaration &declaration, T &member)
      : declaration(declaration)
      , member(member)
    {}

    /// Gives the default where the member's initializer cannot.
    Entry &
    by_default(const std::string &text)
    {
      // An Expression has no initializer, so the text stands in for one.
      if (declaration.default_text.empty())
        declaration.initial_text = [text](unsigned int) { return text; };
      declaration.default_text = text;
      return *this;
    }

    /// Makes @p word the default, for which @p choose gives the value. That
    /// function may ask for other settings with Reading::read().
    Entry &
    automatic(const std::string                 &word,
              const std::function<T(Reading &)> &choose)
    {
      declaration.assign_automatically = [&value = member,
                                          choose](Reading &reading) {
        value = choose(reading);
      };
      declaration.default_text = word;
      return *this;
    }

    /// Refuses an empty text if @p condition holds once all settings are read,
    /// unless another setting replaces this one. The message ends in @p advice.
    Entry &
    required(
      const Declaration::Condition &condition = [] { return true; },
      const std::string            &advice    = "")
    {
      declaration.advice_if_missing = advice;
      declaration.is_required       = condition;
      return *this;
    }

    /// Once this setting is changed, that at @p path is not required, and has
    /// no effect.
    Entry &
    replaces(const std::string &path)
    {
      declaration.replaced.push_back(path);
      return *this;
    }

    /// Warns if this setting is changed while that at @p path is one of @p
    /// words.
    Entry &
    idle_with(const std::string &path, const std::vector<std::string> &words)
    {
      declaration.switches.push_back({path, words, true});
      return *this;
    }

    /// Warns if this setting is changed while that at @p path is none of @p
    /// words.
    Entry &
    only_with(const std::string &path, const std::vector<std::string> &words)
    {
      declaration.switches.push_back({path, words, false});
      return *this;
    }

    /// Leaves those warnings out if @p condition holds.
    Entry &
    or_if(const Declaration::Condition &condition)
    {
      declaration.is_never_idle = condition;
      return *this;
    }

    /// Calls @p check once all settings are read, to refuse contradictions.
    Entry &
    checked_by(const Declaration::Check &check)
    {
      declaration.checks.push_back(check);
      return *this;
    }

    /// Lets the setting change when a run is resumed. Others may not.
    Entry &
    leaves_solution_alone()
    {
      declaration.changes_solution = false;
      return *this;
    }

    /// For a default that has changed: a resumed run that leaves the setting at
    /// its default takes the checkpoint's text, or the member's initializer if
    /// that has none.
    Entry &
    follows_checkpoint()
    {
      declaration.follows_checkpoint = true;
      return *this;
    }

    /// Names the setting in checkpoints by @p key, and not by its path.
    Entry &
    recorded_as(const std::string &key)
    {
      declaration.checkpoint_key = key;
      return *this;
    }

    /// Leaves the setting out of checkpoints unless @p condition holds.
    Entry &
    recorded_if(const Declaration::Condition &condition)
    {
      declaration.is_recorded = condition;
      return *this;
    }

  private:
    Declaration &declaration;
    T           &member;
  };

  /// Declares all of cutwind's settings.
  Declarations::Source
  all_settings(const Choices &choices);
} // namespace cutwind::input

#endif
