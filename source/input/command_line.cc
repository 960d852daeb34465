#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/input/command_line.h>
#include <cutwind/input/limits.h>

#include <algorithm>
#include <charconv>

namespace cutwind
{
  namespace
  {
    const std::vector<std::string> options_with_value = {"--set",
                                                         "--output",
                                                         "--threads"};
    const std::vector<std::string> switches           = {"--validate",
                                                         "--resume",
                                                         "--help",
                                                         "--version",
                                                         "--print-parameters"};

    bool
    contains(const std::vector<std::string> &list, const std::string &item)
    {
      return std::find(list.begin(), list.end(), item) != list.end();
    }

    [[noreturn]] void
    refuse_unknown_option(const std::string &option)
    {
      std::vector<std::string> known = options_with_value;
      known.insert(known.end(), switches.begin(), switches.end());
      const auto meant = nearest(option, known);
      throw InputError(
        "Unknown option " + quote(option) + ". " +
        (meant ? "Did you mean " + *meant + "?" : "See cutwind --help."));
    }

    unsigned int
    thread_count(const std::string &text)
    {
      unsigned int      count = 0;
      const char *const end   = text.data() + text.size();
      if (std::from_chars(text.data(), end, count).ptr != end || count < 1 ||
          count > limits::threads)
        throw InputError(
          concatenate("--threads must be a whole number from 1 to ",
                      limits::threads,
                      ", not ",
                      quote(text),
                      "."));
      return count;
    }

    void
    apply_option(const std::string &option,
                 const std::string &value,
                 CommandLine       &result)
    {
      if (value.empty())
        throw InputError(option + " needs a value.");
      if (option == "--set")
        result.overrides.push_back(value);
      else if (option == "--output")
        result.output_directory = value;
      else
        result.threads = thread_count(value);
    }

    void
    apply_switch(const std::string &option, CommandLine &result)
    {
      using Action = CommandLine::Action;
      if (option == "--resume")
        result.resume = true;
      else if (option == "--help")
        result.action = Action::help;
      else if (option == "--version")
        result.action = Action::version;
      else if (option == "--print-parameters")
        result.action = Action::print_parameters;
      else if (result.action == Action::solve)
        result.action = Action::validate;
    }

    void
    set_file(const std::vector<std::string> &files, CommandLine &result)
    {
      using Action = CommandLine::Action;
      if (result.action == Action::help || result.action == Action::version)
        return;
      if (result.action == Action::print_parameters)
        {
          if (!files.empty() || !result.overrides.empty())
            throw InputError(
              "--print-parameters prints the defaults, and takes neither a "
              "file nor --set. To save them, add \"> FILE\".");
          return;
        }

      if (files.empty() || files[0].empty())
        throw InputError("No parameter file is given. See cutwind --help.");
      if (files.size() > 1)
        throw InputError("There can be only one parameter file, but both " +
                         quote(files[0]) + " and " + quote(files[1]) +
                         " are given." +
                         (result.overrides.empty() ?
                            "" :
                            " A --set with blanks needs quotation marks."));
      result.file = files[0];
    }
  } // namespace

  CommandLine
  CommandLine::parse(const std::vector<std::string> &arguments)
  {
    CommandLine              result;
    std::vector<std::string> files;
    for (auto argument = arguments.begin(); argument != arguments.end();
         ++argument)
      {
        const std::size_t equals = argument->find('=');
        const std::string option =
          *argument == "-h" ? "--help" : argument->substr(0, equals);
        if (*argument == "--")
          {
            files.insert(files.end(), argument + 1, arguments.end());
            break;
          }

        if (plain(option).rfind('-', 0) != 0)
          files.push_back(*argument);
        else if (contains(switches, option) && equals == std::string::npos)
          apply_switch(option, result);
        else if (contains(switches, option))
          throw InputError(option + " takes no value.");
        else if (!contains(options_with_value, option))
          refuse_unknown_option(option);
        else if (equals != std::string::npos)
          apply_option(option, argument->substr(equals + 1), result);
        else
          {
            const bool has_value = argument + 1 != arguments.end() &&
                                   argument[1].rfind("--", 0) != 0;
            apply_option(option, has_value ? *++argument : "", result);
          }
      }
    set_file(files, result);
    return result;
  }

  std::string
  CommandLine::usage()
  {
    return R"(Usage: cutwind FILE [OPTION]...
       cutwind --help | --version | --print-parameters
       mpirun -n RANKS cutwind FILE [OPTION]...

Solves the transport problem that FILE (.prm or JSON) describes.

  --set "Mesh/Cells=80"   Override a parameter. May be repeated.
  --set "Constants/a=2"   Override one constant, and keep the others.
  --output DIR            Write to DIR instead of Output/Directory.
  --threads N             Threads of each rank. Default: its available cores.
  --validate              Check the input and estimate the cost, without solving.
  --resume                Continue from the checkpoint in the output folder.
  --print-parameters      Print a commented file with all defaults.
  --version               Print the version.
  --help                  Print this text.

Exit status: 0 done, 2 bad input, 3 the solution blew up, 1 anything else.
)";
  }
} // namespace cutwind
