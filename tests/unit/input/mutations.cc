#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>

#include "invariants.h"

namespace cutwind::input_tests
{
  namespace
  {
    std::string
    mutated(std::string text, std::mt19937 &random)
    {
      static const std::vector<std::string> pieces = {
        "\n",       "\r", "\\\n", "#",    "\"",
        "=",        ",",  ";",    "(",    ")",
        "?",        ":",  "{",    "}",    "/",
        "-",        "0",  "9",    "1e99", "end",
        "include ", "π",  "t",    "\xFF", std::string(1, '\0')};

      for (unsigned int n = 1 + random() % 2; n > 0; --n)
        {
          const std::size_t position = random() % (text.size() + 1);
          const std::size_t length   = random() % 8;
          const std::size_t source   = random() % (text.size() + 1);
          switch (random() % 3)
            {
              case 0:
                text.erase(position, length);
                break;
              case 1:
                text.insert(position, text.substr(source, length));
                break;
              default:
                text.insert(position, pieces[random() % pieces.size()]);
            }
        }
      return text;
    }

    /// Mutates each of the fuzzer's seeds whose name ends in @p extension.
    void
    check_mutations(const std::string &extension,
                    bool (*const check)(const std::string &))
    {
      constexpr unsigned int n_mutations = 400;

      unsigned int n_seeds    = 0;
      unsigned int n_accepted = 0;
      for (const auto &entry : std::filesystem::directory_iterator(
             CUTWIND_SOURCE_DIR "/tests/fuzz/corpus"))
        if (entry.path().extension() == extension)
          {
            std::ifstream     in(entry.path());
            const std::string seed(std::istreambuf_iterator<char>(in), {});
            ASSERT_TRUE(check(seed)) << entry.path();
            ++n_seeds;

            std::mt19937 random(1);
            for (unsigned int i = 0; i < n_mutations; ++i)
              {
                const std::string text = mutated(seed, random);
                ASSERT_NO_THROW(n_accepted += check(text) ? 1 : 0) << text;
              }
          }
      EXPECT_GT(n_accepted, 0U);
      EXPECT_LT(n_accepted, n_seeds * n_mutations);
    }
  } // namespace

  TEST(MutatedInput, FilesAreRefusedInOneLineOrResolveToThemselves)
  {
    for (const char *extension : {".prm", ".json"})
      check_mutations(extension,
                      [](const std::string &text) { return check_file(text); });
  }

  TEST(MutatedInput, ExpressionsAreRefusedInOneLineOrEvaluateAlike)
  {
    check_mutations(".expression", check_expression);
  }

  TEST(MutatedInput, CommandLinesAreRefusedInOneLineOrResolveToThemselves)
  {
    check_mutations(".arguments", check_command_line);
  }
} // namespace cutwind::input_tests
