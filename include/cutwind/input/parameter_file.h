#ifndef CUTWIND_INPUT_PARAMETER_FILE_H
#define CUTWIND_INPUT_PARAMETER_FILE_H

#include <cutwind/input/parameters.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// The names that the higher layers' tables offer. The first of each list is
  /// the default.
  struct Choices
  {
    std::vector<std::string>  methods;
    std::vector<std::string>  schemes;
    std::vector<std::string>  limiters;
    std::vector<EquationKind> equations = {EquationKind()};
  };

  /// What a study changes from one of its runs to the next.
  struct Variation
  {
    /// The cells along x. The other directions keep their ratio to it.
    std::optional<unsigned int> cells;

    /// Replacements for constants. Those defined after them follow.
    std::map<std::string, double> constants;

    /// The header of the checkpoint that the run goes on from. Where a default
    /// has changed between versions, it gives the old one.
    std::map<std::string, std::string> checkpoint = {};
  };

  /// Gives the bytes of the file at a path, or throws an InputError.
  using FileReader = std::function<std::string(const std::string &)>;

  /// A parameter file with its includes and overrides. Every fault throws an
  /// InputError with the file, the line and the cause.
  class ParameterFile
  {
  public:
    /// An override has the form "Mesh/Cells=80", or "Constants/angle=45" for
    /// one constant. Every run of a study is checked here.
    static ParameterFile
    read(const std::string              &path,
         const std::vector<std::string> &overrides,
         const Choices                  &choices);

    /// The same for files that are not on the disk.
    static ParameterFile
    read(const std::string              &path,
         const std::vector<std::string> &overrides,
         const Choices                  &choices,
         const FileReader               &reader);

    /// Includes are relative to the working directory.
    static ParameterFile
    parse(const std::string              &text,
          const std::vector<std::string> &overrides,
          const Choices                  &choices);

    /// A commented file with all defaults.
    static std::string
    commented_defaults(const Choices &choices);

    /// The reference page of the manual, in Markdown.
    static std::string
    reference_page(const Choices &choices);

    Parameters
    parameters(const Variation &variation = {}) const;

    /// One self-contained file that gives the same parameters.
    std::string
    resolved(const Variation &variation = {}) const;

    const std::vector<std::string> &
    warnings() const;

  private:
    struct Implementation;
    std::shared_ptr<const Implementation> implementation;
  };
} // namespace cutwind

#endif
