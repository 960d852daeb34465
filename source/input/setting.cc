#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>

#include <cutwind/expression/formula_parser.h>

#include <cutwind/input/setting.h>

#include <cmath>

namespace cutwind::input
{
  std::string
  Setting::name() const
  {
    return origin.text() + ": " + path;
  }

  std::string
  Setting::mention() const
  {
    const std::string quoted = quote(text);
    return path + " = " + quoted.substr(1, quoted.size() - 2) + " (" +
           (is_default ? "the default" : origin.text()) + ")";
  }

  void
  Setting::refuse(const std::string &cause) const
  {
    throw InputError(name() + ": " + cause);
  }

  bool
  Setting::is(const std::string &word) const
  {
    return canonical(text) == canonical(word);
  }

  Setting
  Setting::with(const std::string &other_text) const
  {
    return {path, other_text, origin, is_default, sequence};
  }

  std::vector<Setting>
  Setting::items(const std::string &separators) const
  {
    constexpr std::size_t most_items = 1000;

    const auto texts = split_list(text, separators);
    if (texts.size() > most_items)
      refuse("the list has " + std::to_string(texts.size()) +
             " items, far past the limit.");

    std::vector<Setting> result;
    for (const std::string &item : texts)
      {
        if (item.empty())
          refuse("the list " + quote(text) + " has an empty item.");
        result.push_back(with(item));
      }
    return result;
  }

  double
  Setting::number(const Constants &constants) const
  {
    double value = 0.;
    try
      {
        value = expression::parse_formula(text, {0, constants}).result().value;
      }
    catch (const InputError &error)
      {
        refuse(error.what());
      }
    if (!std::isfinite(value))
      refuse(quote(text) + " is not finite.");
    return value;
  }
} // namespace cutwind::input
