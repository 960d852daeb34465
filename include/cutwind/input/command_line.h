#ifndef CUTWIND_INPUT_COMMAND_LINE_H
#define CUTWIND_INPUT_COMMAND_LINE_H

#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  struct CommandLine
  {
    enum class Action
    {
      solve,
      validate,
      help,
      version,
      print_parameters
    };

    /// Throws an InputError. @p arguments leave out the program's name.
    static CommandLine
    parse(const std::vector<std::string> &arguments);

    static std::string
    usage();

    Action                      action = Action::solve;
    std::string                 file;
    std::vector<std::string>    overrides;
    std::optional<std::string>  output_directory;
    std::optional<unsigned int> threads;
    bool                        resume = false;
  };
} // namespace cutwind

#endif
