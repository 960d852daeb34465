#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/expression/functions.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/settings.h>

#include <algorithm>
#include <set>

namespace cutwind::input
{
  namespace
  {
    constexpr std::size_t most_warnings = 100;

    void
    check_name_of_constant(const std::string &name, const Setting &list)
    {
      static const std::set<std::string> reserved = {
        "x", "y", "z", "t", "h", "auto", "random"};

      if (name.empty() || is_digit(name[0]) ||
          name.size() > limits::name_length ||
          !std::all_of(name.begin(), name.end(), is_name_character))
        list.refuse(concatenate(
          quote(name),
          " is not a name. A name has up to ",
          limits::name_length,
          " ASCII letters, digits and underscores, and starts with no digit."));
      if (reserved.count(name) > 0 || expression::functions().count(name) > 0)
        list.refuse("the name " + quote(name) +
                    " already has a meaning. Choose another.");
    }
  } // namespace

  Settings::Settings(const Declarations::Source &declare,
                     const std::string          &file)
    : declare(declare)
    , declared(std::make_shared<const Declarations>(declare))
  {
    for (std::size_t i = 0; i < declared->all.size(); ++i)
      {
        const std::string path = declared->all[i].path();
        settings[path] = {path, declared->all[i].default_text, {file}, true};
        positions[canonical(path)] = i;
      }
  }

  void
  Settings::apply(const Statement &statement)
  {
    const auto &path = statement.path;
    if (statement.kind == Statement::Kind::warning)
      {
        if (warnings.size() < most_warnings)
          warnings.push_back(statement.origin.text() + ": " + statement.value);
      }
    else if (statement.kind == Statement::Kind::subsection)
      {
        if (!is_section(path))
          refuse_unknown_section(statement);
      }
    else if (const auto position = positions.find(canonical(join(path, "/")));
             position != positions.end())
      set(declared->all[position->second], statement);
    else if (path.size() == 2 && canonical(path[0]) == "constants")
      replace_constant(statement);
    // JSON's empty object looks like an empty value.
    else if (!is_section(path) || !statement.value.empty())
      refuse_unknown_key(statement);
  }

  void
  Settings::set(const Declaration &declaration, const Statement &statement)
  {
    Setting setting{declaration.path(), statement.value, statement.origin};
    if (setting.text.find(replacement_character) != std::string::npos)
      setting.refuse(
        "the value " + quote(setting.text) +
        " has a character that is not UTF-8. Save the file as UTF-8.");

    const Syntax &syntax = declaration.syntax;
    setting.text =
      syntax.clean ? syntax.clean(setting) : trimmed(plain(setting.text));

    // The handler never sees a misspelt choice that a later line replaces.
    if (const Setting &earlier = settings.at(setting.path);
        !earlier.is_default && !syntax.choices.empty() &&
        earlier.text != declaration.default_text)
      syntax.require(earlier, {});

    warn_of_repetition(setting);
    setting.sequence       = ++n_set;
    settings[setting.path] = setting;
    if (setting.path == "Constants")
      {
        define_constants(setting);
        list_constants();
      }
  }

  void
  Settings::define_constants(const Setting &list)
  {
    const std::vector<Setting> items = list.items();
    if (items.size() > limits::constants)
      list.refuse(concatenate("there are ",
                              items.size(),
                              " constants, and the limit is ",
                              limits::constants,
                              "."));

    constants.clear();
    std::set<std::string> names;
    for (const Setting &item : items)
      {
        const std::size_t equals = item.text.find('=');
        if (equals == std::string::npos)
          {
            const auto number =
              constants.empty() ?
                std::nullopt :
                find_decimal_comma(constants.back().definition.text + "," +
                                   item.text);
            list.refuse(number && is_digit(item.text[0]) ?
                          decimal_comma_advice(*number) + "." :
                          quote(item.text) +
                            " is not of the form \"name=value\".");
          }

        const std::string name = trimmed(item.text.substr(0, equals));
        check_name_of_constant(name, list);
        if (!names.insert(name).second)
          list.refuse(quote(name) + " is defined twice.");
        constants.push_back({name,
                             {"Constants/" + name,
                              trimmed(item.text.substr(equals + 1)),
                              list.origin}});
      }
  }

  void
  Settings::replace_constant(const Statement &statement)
  {
    const std::string name = trimmed(plain(statement.path[1]));
    require_constant(name, {"Constants", "", statement.origin});
    for (Constant &constant : constants)
      if (constant.name == name)
        {
          constant.definition.text   = trimmed(plain(statement.value));
          constant.definition.origin = statement.origin;
          warn_of_repetition(constant.definition);
        }
    list_constants();
  }

  void
  Settings::list_constants()
  {
    std::vector<std::string> definitions;
    definitions.reserve(constants.size());
    for (const Constant &constant : constants)
      definitions.push_back(constant.name + "=" + constant.definition.text);
    settings.at("Constants").text = join(definitions, ", ");
  }

  void
  Settings::require_constant(const std::string &name, const Setting &user) const
  {
    std::vector<std::string> names;
    for (const Constant &constant : constants)
      if (constant.name == name)
        return;
      else
        names.push_back(constant.name);

    user.refuse(quote(name) + " is not one of the Constants, " +
                (names.empty() ? "and none is defined." :
                                 "which are " + join(names, ", ") + "."));
  }

  void
  Settings::start_file(const std::string &source)
  {
    for (auto &[key, line] : last_lines)
      if (key.first == source)
        line = 0;
  }

  void
  Settings::warn_of_repetition(const Setting &setting)
  {
    std::size_t &last = last_lines[{setting.origin.source, setting.path}];
    if (last > 0 && warnings.size() < most_warnings)
      warnings.push_back(concatenate(setting.name(),
                                     " is set twice, on lines ",
                                     last,
                                     " and ",
                                     setting.origin.line,
                                     ". The later value holds."));
    last = setting.origin.line;
  }

  bool
  Settings::is_section(const std::vector<std::string> &path) const
  {
    if (path.size() != 1)
      return false;
    const std::string prefix = canonical(path[0]) + "/";
    const auto        first  = positions.lower_bound(prefix);
    return first != positions.end() && first->first.rfind(prefix, 0) == 0;
  }

  void
  Settings::refuse_unknown_section(const Statement &statement) const
  {
    std::vector<std::string> sections;
    for (const Declaration &entry : declared->all)
      if (!entry.section.empty() &&
          (sections.empty() || sections.back() != entry.section))
        sections.push_back(entry.section);

    const std::string name  = join(statement.path, "/");
    const auto        meant = nearest(name, sections);
    statement.origin.refuse("unknown subsection " + quote(name) + ". " +
                            (meant ?
                               "Did you mean " + quote(*meant) + "?" :
                               "There are " + join(sections, ", ") + "."));
  }

  void
  Settings::refuse_unknown_key(const Statement &statement) const
  {
    const std::string &name = statement.path.back();
    const std::string  section =
      statement.path.size() > 1 ? statement.path.front() : "";

    // The name counts most. A part of a name, as "Checkpoint", is close to it.
    const auto distance = [&](const Declaration &entry) {
      const std::size_t slips = edit_distance(name, entry.name);
      const bool        is_part =
        name.size() > 3 &&
        canonical(entry.name).find(canonical(name)) != std::string::npos;
      return std::pair(is_part ? std::min<std::size_t>(slips, 1) : slips,
                       edit_distance(section, entry.section));
    };
    const Declaration &closest =
      *std::min_element(declared->all.begin(),
                        declared->all.end(),
                        [&](const auto &a, const auto &b) {
                          return distance(a) < distance(b);
                        });

    statement.origin.refuse(
      "unknown parameter " + quote(join(statement.path, "/")) +
      (distance(closest).first <= 1 + name.size() / 3 ?
         ". The nearest is " + quote(closest.path()) + "." :
         ". --print-parameters lists all that there are."));
  }

  const Setting &
  Settings::operator[](const std::string &path) const
  {
    return settings.at(path);
  }

  Constants
  Settings::evaluate_constants() const
  {
    Constants values;
    for (const Constant &constant : constants)
      {
        const double value    = constant.definition.number(values);
        values[constant.name] = value;
      }
    return values;
  }
} // namespace cutwind::input
