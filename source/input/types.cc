#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/encoding.h>
#include <cutwind/input/reading.h>
#include <cutwind/input/types.h>

#include <deal.II/base/patterns.h>

#include <cctype>
#include <cmath>
#include <filesystem>

namespace cutwind::input
{
  namespace
  {
    namespace Patterns = dealii::Patterns;

    /// A formula of the constants whose value matches @p pattern. @p rule says
    /// the same in words.
    Type<double>
    formula(const Patterns::PatternBase &pattern, const std::string &rule)
    {
      Type<double> type;
      type.syntax.pattern  = pattern.clone();
      type.syntax.evaluate = [](const Setting   &setting,
                                const Constants &known) {
        return to_text(setting.number(known));
      };
      type.syntax.complaint = [rule](const Setting   &setting,
                                     const Constants &known) {
        const std::string value = to_text(setting.number(known));
        return "must be " + rule + ", not " +
               (setting.text == value ? "" : quote(setting.text) + " = ") +
               value + ".";
      };
      type.read = [](const Setting &setting, Reading &reading) {
        return setting.number(reading.parameters.constants);
      };
      type.text = [](const double value, unsigned int) {
        return to_text(value);
      };
      return type;
    }
  } // namespace

  bool
  Syntax::accepts(const Setting &setting, const Constants &constants) const
  {
    for (const std::string &word : words)
      if (setting.is(word))
        return true;
    return !pattern || pattern->match(evaluate ? evaluate(setting, constants) :
                                                 setting.text);
  }

  void
  Syntax::require(const Setting &setting, const Constants &constants) const
  {
    if (!accepts(setting, constants))
      setting.refuse(complaint(setting, constants));
  }

  Type<double>
  number(const double lowest, const double highest)
  {
    return formula(Patterns::Double(lowest, highest),
                   std::isinf(highest) ?
                     "at least " + to_text(lowest) :
                     "from " + to_text(lowest) + " to " + to_text(highest));
  }

  Type<double>
  positive_number()
  {
    return formula(Patterns::Double(std::numeric_limits<double>::denorm_min()),
                   "positive");
  }

  Type<double>
  whole_number(const double lowest, const double highest)
  {
    // Patterns::Integer ends at 2^31, which a random seed may exceed.
    Type<double> type =
      formula(Patterns::Double(lowest, highest),
              concatenate("a whole number from ",
                          std::llround(lowest),
                          highest > 100. ? " to the limit of " : " to ",
                          std::llround(highest)));
    type.syntax.evaluate = [](const Setting &setting, const Constants &known) {
      // 0.3/0.1 is meant to be 3.
      constexpr double round_off = 1e-9;

      const double value = setting.number(known);
      return std::abs(value - std::round(value)) <= round_off ?
               to_text(std::round(value)) :
               "a fraction";
    };
    type.read = [read = type.read](const Setting &setting, Reading &reading) {
      return std::round(read(setting, reading));
    };
    type.text = [](const double value, unsigned int) {
      return std::to_string(std::llround(value));
    };
    return type;
  }

  Type<unsigned int>
  count(const double lowest, const double highest)
  {
    return stored_as<unsigned int>(whole_number(lowest, highest));
  }

  Type<std::string>
  one_of(const std::vector<std::string> &words)
  {
    Type<std::string> type;
    type.syntax.choices = words;
    type.syntax.pattern = Patterns::Selection(join(words, "|")).clone();
    type.syntax.clean   = [words](const Setting &setting) {
      for (const std::string &word : words)
        if (setting.is(word))
          return word;
      return trimmed(plain(setting.text));
    };
    type.syntax.complaint = [words](const Setting &setting, const Constants &) {
      const auto meant = nearest(setting.text, words);
      return quote(setting.text) + " is not one of " + join(words, ", ") + "." +
             (meant ? " Did you mean " + quote(*meant) + "?" : "");
    };
    type.read = [](const Setting &setting, Reading &) { return setting.text; };
    type.text = [](const std::string &word, unsigned int) { return word; };
    return type;
  }

  Type<bool>
  true_or_false()
  {
    Type<bool> type   = one_of<bool>({{"true", true}, {"false", false}});
    type.syntax.clean = [clean = type.syntax.clean](const Setting &setting) {
      std::string word = clean(setting);
      if (setting.is("yes") || setting.is("on") || word == "1")
        word = "true";
      if (setting.is("no") || setting.is("off") || word == "0")
        word = "false";
      return word;
    };
    return type;
  }

  Type<Expression>
  field()
  {
    return {{},
            [](const Setting &setting, Reading &reading) {
              Expression result(setting.text,
                                reading.parameters.dimension,
                                reading.parameters.constants,
                                setting.name(),
                                reading.parameters.problem.tables);
              for (const std::string &warning : result.warnings())
                reading.warnings.push_back(setting.name() + ": " + warning);
              return result;
            },
            [](const Expression &value, unsigned int) {
              std::string text;
              for (const char c : value.text())
                if (std::isspace(static_cast<unsigned char>(c)) == 0)
                  text += c;
              return text;
            }};
  }

  Type<Expression>
  steady_field()
  {
    Type<Expression> type = field();
    type.read = [read = type.read](const Setting &setting, Reading &reading) {
      Expression result = read(setting, reading);
      if (result.depends_on_time())
        setting.refuse("must not depend on the time t, since the geometry "
                       "and the flow are steady.");
      return result;
    };
    return type;
  }

  Type<std::string>
  path_name()
  {
    Type<std::string> type;
    type.syntax.clean = [](const Setting &setting) { return setting.text; };
    type.read         = [](const Setting &setting, Reading &) {
      const std::string &name = setting.text;
      if (std::any_of(name.begin(), name.end(), [](const unsigned char c) {
            return c < ' ';
          }))
        setting.refuse(quote(name) + " has a control character.");
      if (decode(" " + name) != " " + name)
        setting.refuse(quote(name) + " is not one line of UTF-8.");
      return name;
    };
    type.text = [](const std::string &name, unsigned int) { return name; };
    return type;
  }

  Type<std::string>
  input_path()
  {
    Type<std::string> type = path_name();
    type.syntax.clean      = [](const Setting &setting) {
      // "--set" has no parent, so its paths start in the working directory.
      const std::filesystem::path file = setting.origin.source;
      return setting.text.empty() ?
                    setting.text :
                    absolute(file.parent_path() / setting.text).string();
    };
    return type;
  }

  std::vector<Setting>
  real_items(const Setting &list, Reading &reading, const bool may_be_pair)
  {
    std::vector<Setting> items = list.items();

    std::optional<std::string> doubtful;
    for (std::size_t i = 0; i + 1 < items.size(); ++i)
      if (const std::string pair = items[i].text + "," + items[i + 1].text;
          list.text.find(pair) != std::string::npos)
        if (auto as_one = decimal_comma_at(pair, items[i].text.size()))
          doubtful = std::move(as_one);
    if (!doubtful)
      return items;

    if (list.text.find(';') != std::string::npos ||
        list.text.find(", ") != std::string::npos)
      list.refuse(decimal_comma_advice(*doubtful) +
                  ", or put a blank after each comma of the list.");
    if (items.size() == 2 && items[1].text != "0")
      {
        if (!may_be_pair)
          list.refuse(decimal_comma_advice(*doubtful) + ".");
        reading.warnings.push_back(
          list.name() + ": " + quote(*doubtful) +
          " is read as two values, not as a number with a decimal comma. A "
          "blank after the comma makes that plain.");
      }
    return items;
  }
} // namespace cutwind::input
