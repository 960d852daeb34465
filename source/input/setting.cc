#include <cutwind/base/exceptions.h>

#include <cutwind/input/formula_parser.h>
#include <cutwind/input/setting.h>
#include <cutwind/input/spelling.h>

#include <cmath>

namespace cutwind::input
{
  namespace
  {
    /// The text, and its value if that reads differently.
    std::string
    shown(const std::string &text, const double value)
    {
      const std::string number = to_text(value);
      return trimmed(text) == number ? number : quote(text) + " = " + number;
    }
  } // namespace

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
        value = parse_formula(text, {0, constants}).result().value;
      }
    catch (const InputError &error)
      {
        refuse(error.what());
      }
    if (!std::isfinite(value))
      refuse(quote(text) + " is not finite.");
    return value;
  }

  double
  Setting::positive_number(const Constants &constants) const
  {
    const double value = number(constants);
    if (value <= 0.)
      refuse("must be positive, not " + shown(text, value) + ".");
    return value;
  }

  double
  Setting::number_within(const double     lowest,
                         const double     highest,
                         const Constants &constants) const
  {
    const double value = number(constants);
    if (value < lowest || value > highest)
      refuse("must be " +
             (std::isinf(highest) ?
                "at least " + to_text(lowest) :
                "from " + to_text(lowest) + " to " + to_text(highest)) +
             ", not " + shown(text, value) + ".");
    return value;
  }

  std::uint64_t
  Setting::integer_within(const double     lowest,
                          const double     highest,
                          const Constants &constants) const
  {
    // 0.3/0.1 is meant to be 3.
    constexpr double round_off = 1e-9;

    const double value   = number(constants);
    const double integer = std::round(value);
    if (std::abs(value - integer) > round_off || integer < lowest ||
        integer > highest)
      refuse("must be a whole number from " +
             std::to_string(std::llround(lowest)) +
             (highest > 100. ? " to the limit of " : " to ") +
             std::to_string(std::llround(highest)) + ", not " +
             shown(text, value) + ".");
    return static_cast<std::uint64_t>(integer);
  }
} // namespace cutwind::input
