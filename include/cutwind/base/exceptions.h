#ifndef CUTWIND_BASE_EXCEPTIONS_H
#define CUTWIND_BASE_EXCEPTIONS_H

#include <stdexcept>

namespace cutwind
{
  /// The user's input is at fault. The program exits with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// No fluid joins the two ends of a computed flow.
  class NoPath : public InputError
  {
  public:
    using InputError::InputError;
  };

  /// The solution has left every plausible range. The program exits with
  /// status 3.
  class BlowUp : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// A conservation law has found no step that it can take. Its solution is
  /// that of the last one.
  class Collapse : public BlowUp
  {
  public:
    using BlowUp::BlowUp;
  };
} // namespace cutwind

#endif
