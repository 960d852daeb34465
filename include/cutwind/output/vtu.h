#ifndef CUTWIND_OUTPUT_VTU_H
#define CUTWIND_OUTPUT_VTU_H

#include <cutwind/space/field.h>

#include <functional>
#include <ostream>
#include <string>
#include <vector>

namespace cutwind
{
  /// Writes this rank's cells, clipped to the domain, with the solution, its
  /// error if @p exact is not empty, the volume fraction and @p eta.
  template <int dim>
  void
  write_vtu(const Field<dim>                    &field,
            const Expression                    &exact,
            double                               time,
            const std::function<double(CellId)> &eta,
            std::ostream                        &out);

  void
  write_pvtu(const std::vector<std::string> &pieces,
             bool                            has_error,
             std::ostream                   &out);
} // namespace cutwind

#endif
