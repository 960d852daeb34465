#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <iterator>

#include "samples.h"

namespace cutwind::input_tests
{
  TEST(ReferencePage, IsWhatTheDeclarationsGive)
  {
    const std::string path = CUTWIND_SOURCE_DIR "/doc/parameters.md";
    const std::string page = ParameterFile::reference_page(choices);
    if (std::getenv("CUTWIND_UPDATE_MANUAL") != nullptr)
      std::ofstream(path) << page;

    std::ifstream in(path);
    EXPECT_EQ(std::string(std::istreambuf_iterator<char>(in), {}), page)
      << "The comment at the top of " << path << " says how to renew it.";
  }

  TEST(ReferencePage, HasExamplesThatAgree)
  {
    const std::string page = ParameterFile::reference_page(choices);

    const auto example = [&](const std::string &fence) {
      const std::size_t begin = page.find(fence) + fence.size();
      return read_text(page.substr(begin, page.find("```", begin) - begin))
        .resolved();
    };
    EXPECT_EQ(example("```\n"), example("```json\n"));
  }
} // namespace cutwind::input_tests
