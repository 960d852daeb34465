#ifndef CUTWIND_TESTS_FORMATS_SCRATCH_FOLDER_H
#define CUTWIND_TESTS_FORMATS_SCRATCH_FOLDER_H

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

namespace cutwind::input_tests
{
  /// A new folder for a test's files, which is removed afterwards.
  class ScratchFolder
  {
  public:
    ScratchFolder()
      : folder(std::filesystem::temp_directory_path() / "cutwind-XXXXXX")
    {
      if (mkdtemp(folder.data()) == nullptr)
        throw std::runtime_error("Cannot make " + folder);
    }

    ScratchFolder(const ScratchFolder &) = delete;

    ~ScratchFolder()
    {
      std::error_code ignored;
      std::filesystem::remove_all(folder, ignored);
    }

    std::string
    path(const std::string &name) const
    {
      return folder + "/" + name;
    }

    /// Returns the file's path.
    std::string
    write(const std::string &name, const std::string &bytes) const
    {
      std::ofstream(path(name), std::ios::binary) << bytes;
      return path(name);
    }

  private:
    std::string folder;
  };
} // namespace cutwind::input_tests

#endif
