#ifndef CUTWIND_INPUT_DECLARATIONS_H
#define CUTWIND_INPUT_DECLARATIONS_H

#include <cutwind/input/parameter_file.h>

#include <map>
#include <string>
#include <vector>

namespace cutwind::input
{
  struct Declaration
  {
    /// Empty at the top level.
    std::string section;
    std::string name;
    std::string default_value;
    std::string documentation;

    /// Empty if the value is not one of a few words.
    std::vector<std::string> choices;

    /// "Mesh/Cells"
    std::string
    path() const
    {
      return section.empty() ? name : section + "/" + name;
    }
  };

  /// All parameters, in the order of the manual.
  std::vector<Declaration>
  declarations(const Choices &choices);

  /// A file as deal.II's ParameterHandler prints it, with @p values by path
  /// in place of the defaults.
  std::string
  print_prm(const Choices                            &choices,
            const std::map<std::string, std::string> &values,
            bool                                      with_documentation);
} // namespace cutwind::input

#endif
