#ifndef CUTWIND_TESTS_EXPRESSION_REFUSAL_H
#define CUTWIND_TESTS_EXPRESSION_REFUSAL_H

#include <cutwind/base/exceptions.h>

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

namespace cutwind::input_tests
{
  /// Expects an InputError whose message has all of @p parts.
  inline void
  expect_refusal(const std::function<void()>    &action,
                 const std::vector<std::string> &parts)
  {
    try
      {
        action();
        ADD_FAILURE() << "Not refused, but expected: " << parts.back();
      }
    catch (const InputError &error)
      {
        const std::string message = error.what();
        for (const std::string &part : parts)
          EXPECT_NE(message.find(part), std::string::npos)
            << "No '" << part << "' in: " << message;
      }
  }
} // namespace cutwind::input_tests

#endif
