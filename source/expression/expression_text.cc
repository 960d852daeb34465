#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/expression/expression_text.h>
#include <cutwind/expression/functions.h>

#include <algorithm>
#include <charconv>
#include <string_view>

namespace cutwind::expression
{
  namespace
  {
    bool
    is_one_of(const char c, const std::string_view characters)
    {
      return characters.find(c) != std::string::npos;
    }

    bool
    starts_number(const std::string_view text)
    {
      return is_digit(text[0]) ||
             (text[0] == '.' && text.size() > 1 && is_digit(text[1]));
    }

    /// The length of the number, name or operator at the start of @p text.
    std::size_t
    token_length(const std::string_view text)
    {
      const auto at = [&](const std::size_t i) {
        return i < text.size() ? text[i] : ' ';
      };
      const auto skip = [&](std::size_t i, bool (*const belongs)(char)) {
        while (belongs(at(i)))
          ++i;
        return i;
      };

      if (starts_number(text))
        {
          std::size_t end = skip(0, is_digit);
          if (at(end) == '.')
            end = skip(end + 1, is_digit);
          const std::size_t exponent =
            end + (is_one_of(at(end + 1), "+-") ? 2 : 1);
          return is_one_of(at(end), "eEdD") && is_digit(at(exponent)) ?
                   skip(exponent, is_digit) :
                   end;
        }
      if (is_name_character(text[0]))
        return skip(0, is_name_character);
      for (const char *pair : {"**", "<=", ">=", "==", "!=", "&&", "||"})
        if (text.substr(0, 2) == pair)
          return 2;
      if (is_one_of(text[0], "+-*/^<>?:(),&|"))
        return 1;

      if (text[0] == '=')
        throw InputError("\"=\" has no meaning in an expression. Compare with "
                         "\"==\", \"<=\" or \">=\".");
      throw InputError("the character " + describe_character(text) +
                       " has no meaning in an expression.");
    }

    std::string
    number_for_muparser(std::string number)
    {
      // Fortran writes 1d-3.
      std::replace_if(
        number.begin(),
        number.end(),
        [](const char c) { return is_one_of(c, "dD"); },
        'e');

      double value = 0.;
      if (std::from_chars(number.data(), number.data() + number.size(), value)
            .ec != std::errc())
        throw InputError("the number " + quote(number) +
                         " is outside the range of double precision.");
      return number;
    }

    std::string
    operator_for_muparser(const std::string &symbol)
    {
      if (symbol == "**")
        return "^";
      return symbol == "&" || symbol == "|" ? symbol + symbol : symbol;
    }

    /// The symbol for "and" and "or", unless they are the user's constants.
    std::string
    without_words(const std::string &token, const Scope &scope)
    {
      if (scope.constants.count(token) > 0 || !is_name_character(token[0]))
        return token;
      const std::string word = canonical(token);
      if (word == "not")
        throw InputError("there is no \"not\". Write \"(a < b) == 0\" for "
                         "\"not a < b\", or \"!=\".");
      return word == "and" ? "&&" : (word == "or" ? "||" : token);
    }

    template <typename Map>
    void
    append_keys(const Map &map, std::vector<std::string> &keys)
    {
      for (const auto &entry : map)
        keys.push_back(entry.first);
    }

    void
    check_variable(const std::string &name, const Scope &scope)
    {
      if (scope.dimension == 0)
        throw InputError("this value is a number, so it cannot depend on " +
                         name + ".");
      if (name != "t" && name[0] >= 'x' + static_cast<int>(scope.dimension))
        throw InputError(concatenate("there is no coordinate ",
                                     name,
                                     " with Dimension = ",
                                     scope.dimension,
                                     "."));
    }

    void
    check_name(const std::string &name,
               const bool         is_called,
               const Scope       &scope)
    {
      const bool is_variable = name.size() == 1 && is_one_of(name[0], "xyzt");
      const bool is_function = scope.function(name) != nullptr;
      if (is_variable)
        check_variable(name, scope);
      if (is_function && !is_called)
        throw InputError("the function " + name +
                         " needs its arguments in parentheses.");
      if (is_variable || is_function || scope.constants.count(name) > 0 ||
          predefined_constants().count(name) > 0)
        return;

      std::vector<std::string> known;
      if (is_called)
        {
          append_keys(functions(), known);
          append_keys(scope.tables, known);
        }
      else
        {
          append_keys(scope.constants, known);
          if (scope.dimension > 0)
            known.insert(known.end(), {"x", "y", "z", "t"});
          known.emplace_back("pi");
        }

      std::string message =
        (is_called ? "unknown function " : "unknown name ") + quote(name) + ".";
      if (name == "h")
        message =
          "h is the size of a cell, which is not known before the mesh is.";
      else if (const auto meant = nearest(name, known))
        message += " Did you mean " + quote(*meant) + "?";
      else if (name == "e")
        message += " Euler's number is exp(1).";
      else if (!is_called)
        message += " Define it in Constants, before its first use.";
      throw InputError(message);
    }

    /// Follows the parentheses, to tell commas between arguments from decimal
    /// commas.
    class Nesting
    {
    public:
      void
      open(const std::string &preceding_token, const Scope &scope)
      {
        levels.push_back({preceding_token, scope.function(preceding_token)});
      }

      void
      comma(const std::optional<std::string> &as_number)
      {
        if (levels.empty() || levels.back().function == nullptr)
          throw InputError(
            as_number ? decimal_comma_advice(*as_number) + "." :
                        "a comma stands outside the arguments of a function.");
        ++levels.back().n_arguments;
        if (as_number)
          levels.back().decimal_comma = as_number;
      }

      void
      close()
      {
        if (levels.empty())
          throw InputError("a \")\" has no \"(\" before it.");
        if (levels.back().function != nullptr)
          check_call(levels.back());
        levels.pop_back();
      }

      void
      finish() const
      {
        if (!levels.empty())
          throw InputError("a \"(\" is never closed.");
      }

      std::vector<std::string> warnings;

    private:
      struct Level
      {
        std::string                name;
        const Function            *function;
        unsigned int               n_arguments   = 1;
        std::optional<std::string> decimal_comma = std::nullopt;
      };

      void
      check_call(const Level &call)
      {
        const unsigned int expected = call.function->n_arguments;
        if (expected == Function::any_number)
          {
            // max(x - 0,5, y) has two readings.
            if (call.decimal_comma && call.n_arguments > 2)
              warnings.push_back(quote(*call.decimal_comma) +
                                 " is read as two arguments of " + call.name +
                                 ", not as a number with a decimal comma. A "
                                 "blank after the comma makes that plain.");
          }
        else if (call.decimal_comma && call.n_arguments > expected)
          throw InputError(decimal_comma_advice(*call.decimal_comma) + ".");
        else if (call.n_arguments != expected)
          throw InputError(
            concatenate(call.name,
                        " takes ",
                        expected,
                        expected == 1 ? " argument" : " arguments",
                        ", not ",
                        call.n_arguments,
                        "."));
      }

      std::vector<Level> levels;
    };

    void
    check_for_missing_operator(const std::string &left,
                               const std::string &right,
                               const Scope       &scope)
    {
      const bool ends_value =
        !left.empty() && scope.function(left) == nullptr &&
        (left == ")" || starts_number(left) || is_name_character(left[0]));
      const bool starts_value =
        right == "(" || starts_number(right) || is_name_character(right[0]);
      if (ends_value && starts_value)
        throw InputError("an operator is missing between " + quote(left) +
                         " and " + quote(right) + ". A product needs \"*\".");
    }
  } // namespace

  ExpressionText::ExpressionText(const std::string &typed, const Scope &scope)
  {
    if (typed.size() > limits::expression_length)
      throw InputError(concatenate("the expression has ",
                                   typed.size(),
                                   " characters, and the limit is ",
                                   limits::expression_length,
                                   "."));

    const std::string source = plain(typed);
    Nesting           nesting;
    std::string       previous;
    for (std::size_t begin = source.find_first_not_of(' ');
         begin != std::string::npos;)
      {
        const std::size_t length =
          token_length(std::string_view(source).substr(begin));
        const std::size_t next = source.find_first_not_of(' ', begin + length);
        const std::string token =
          without_words(source.substr(begin, length), scope);

        check_for_missing_operator(previous, token, scope);
        if (starts_number(token))
          text += number_for_muparser(token);
        else if (is_name_character(token[0]))
          {
            check_name(token,
                       next < source.size() && source[next] == '(',
                       scope);
            names.insert(token);
            text += token;
          }
        else
          text += operator_for_muparser(token);

        if (token == "(")
          nesting.open(previous, scope);
        else if (token == ",")
          nesting.comma(decimal_comma_at(source, begin));
        else if (token == ")")
          nesting.close();

        previous = token;
        begin    = next;
      }
    nesting.finish();
    warnings = nesting.warnings;

    if (text.empty())
      throw InputError("a value is missing.");
  }
} // namespace cutwind::expression
