#ifndef CUTWIND_INPUT_TYPES_H
#define CUTWIND_INPUT_TYPES_H

#include <cutwind/expression/expression.h>

#include <cutwind/input/setting.h>

#include <algorithm>
#include <functional>
#include <limits>
#include <memory>
#include <optional>

namespace dealii::Patterns
{
  class PatternBase;
}

/// The types that a setting can have. Simple ones rest on a deal.II pattern,
/// and the others are put together from those.
namespace cutwind::input
{
  class Reading;

  /// Which texts a type accepts.
  struct Syntax
  {
    bool
    accepts(const Setting &setting, const Constants &constants) const;

    /// Throws an InputError with the complaint, unless the text is accepted.
    void
    require(const Setting &setting, const Constants &constants) const;

    /// Tidies a text as soon as it is set. Without this function, typeset
    /// characters become ASCII, and blanks at the ends are dropped.
    std::function<std::string(const Setting &)> clean;

    /// What the text must match, once evaluate() has put numbers for its
    /// formulas. Without a pattern, faults are found as the text is read.
    std::shared_ptr<const dealii::Patterns::PatternBase>           pattern;
    std::function<std::string(const Setting &, const Constants &)> evaluate;

    /// Says what is wrong with a text that does not match the pattern.
    std::function<std::string(const Setting &, const Constants &)> complaint;

    /// Words that are accepted besides the pattern, such as "auto".
    std::vector<std::string> words;

    /// All possible values, if they are a few words. The manual lists them.
    std::vector<std::string> choices;
  };

  /// A syntax, and the ways from a text to a value of type @p T and back.
  template <typename T>
  struct Type
  {
    Syntax syntax;

    /// Converts a text that the syntax accepts.
    std::function<T(const Setting &, Reading &)> read;

    /// The text of a value in a problem of the given dimension. Checkpoints
    /// hold it, so it must never change, and must tell all values apart. The
    /// text for one dimension is also how a default is shown.
    std::function<std::string(const T &, unsigned int dimension)> text;
  };

  constexpr double infinity = std::numeric_limits<double>::infinity();

  Type<double>
  number(double lowest = -infinity, double highest = infinity);

  Type<double>
  positive_number();

  /// The same type for a member that is not a double.
  template <typename T>
  Type<T>
  stored_as(const Type<double> &type)
  {
    return {type.syntax,
            [type](const Setting &setting, Reading &reading) {
              return static_cast<T>(type.read(setting, reading));
            },
            type.text};
  }

  Type<double>
  whole_number(double lowest, double highest);

  Type<unsigned int>
  count(double lowest, double highest);

  /// One of a few words, in any spelling.
  Type<std::string>
  one_of(const std::vector<std::string> &words);

  /// The same, where each word stands for a value.
  template <typename T>
  Type<T>
  one_of(const std::vector<std::pair<std::string, T>> &table)
  {
    std::vector<std::string> words;
    words.reserve(table.size());
    for (const auto &row : table)
      words.push_back(row.first);

    const auto find = [table](const auto &fits) {
      return table.at(std::find_if(table.begin(), table.end(), fits) -
                      table.begin());
    };
    return {
      one_of(words).syntax,
      [find](const Setting &setting, Reading &) {
        return find([&](auto &row) { return setting.is(row.first); }).second;
      },
      [find](const T &value, unsigned int) {
        return find([&](auto &row) { return row.second == value; }).first;
      }};
  }

  Type<bool>
  true_or_false();

  /// An expression in x, y, z and t.
  Type<Expression>
  field();

  /// An expression in x, y and z.
  Type<Expression>
  steady_field();

  /// The name of a file or a folder, exactly as it was typed.
  Type<std::string>
  path_name();

  /// The same, relative to the parameter file that sets it. It is made
  /// absolute, so that resolved.prm holds wherever it is.
  Type<std::string>
  input_path();

  /// A value of @p type, or @p word for none.
  template <typename T>
  Type<std::optional<T>>
  or_word(const std::string &word, const Type<T> &type)
  {
    Syntax syntax = type.syntax;
    syntax.words.push_back(word);
    return {syntax,
            [=](const Setting &setting, Reading &reading) {
              return setting.is(word) ? std::optional<T>() :
                                        type.read(setting, reading);
            },
            [=](const std::optional<T> &value, const unsigned int dimension) {
              return value ? type.text(*value, dimension) : word;
            }};
  }

  /// The items of a list of real numbers. "1,5" could be one number or two, so
  /// it is refused, or read as two with a warning. @p may_be_pair says whether
  /// the list can have two items at all.
  std::vector<Setting>
  real_items(const Setting &list, Reading &reading, bool may_be_pair = true);
} // namespace cutwind::input

#endif
