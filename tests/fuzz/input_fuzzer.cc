// Gives the same bytes to each reader of the input layer. See ./run.

#include <cstdint>

#include "../unit/input/invariants.h"

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace cutwind::input_tests;

  const std::string bytes(data, data + size);
  check_expression(bytes);
  check_file(bytes);
  check_command_line(bytes);
  return 0;
}
