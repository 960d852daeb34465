#ifndef CUTWIND_TESTS_INPUT_SAMPLES_H
#define CUTWIND_TESTS_INPUT_SAMPLES_H

#include <cutwind/base/exceptions.h>
#include <cutwind/simulation/simulation.h>

#include <cutwind/input/parameter_file.h>

#include <map>
#include <string>
#include <vector>

namespace cutwind::input_tests
{
  inline const Choices choices = available_choices();

  inline const std::string ramp = R"(# A ramp
set Constants = angle=30, gamma=angle*pi/180, x0=0.2001
subsection Mesh
  set Cells = 20, 10
end
subsection Geometry
  set Level set = (x-x0)*sin(gamma) - y*cos(gamma)
end
subsection Problem
  set Velocity       = cos(gamma); sin(gamma)
  set Exact solution = sin(x - t)
end
subsection Stabilization
  set Method = dod-trajectory
end
subsection Time stepping
  set End time = 0.5
end
)";

  /// Reads "main.prm" from @p files, which stand for the disk.
  inline ParameterFile
  read_files(const std::map<std::string, std::string> &files,
             const std::vector<std::string>           &overrides = {})
  {
    return ParameterFile::read("main.prm",
                               overrides,
                               choices,
                               [&](const std::string &path) {
                                 if (files.count(path) == 0)
                                   throw InputError("no such file.");
                                 return files.at(path);
                               });
  }

  inline ParameterFile
  read_text(const std::string              &text,
            const std::vector<std::string> &overrides = {})
  {
    return read_files({{"main.prm", text}}, overrides);
  }
} // namespace cutwind::input_tests

#endif
