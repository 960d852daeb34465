#ifndef CUTWIND_INPUT_TABLE_FILE_H
#define CUTWIND_INPUT_TABLE_FILE_H

#include <cutwind/input/types.h>

namespace cutwind::input
{
  /// Reads a curve as a spreadsheet saves it: in any Unicode form, with any
  /// separator and decimal mark, and with any text above the numbers. Of more
  /// than two columns, it takes those whose headers are "time" and @p name.
  /// Throws an InputError with the line and the cause.
  Table
  parse_table(const std::string &bytes, const std::string &name);

  /// A list such as "inlet = inlet.csv; pulse = pulse.csv".
  Type<Tables>
  table_files();
} // namespace cutwind::input

#endif
