#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/machine.h>
#include <cutwind/base/text.h>

#include <cutwind/input/limits.h>

#include <cutwind/study/report.h>
#include <cutwind/study/resources.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace cutwind
{



  void
  check_spectrum_size(const double dofs)
  {
    if (dofs > max_spectrum_dofs)
      throw InputError(concatenate("Study/Kind = spectrum can take ",
                                   max_spectrum_dofs,
                                   " unknowns, and this problem has about ",
                                   static_cast<std::uint64_t>(dofs),
                                   ". Lower Mesh/Cells or the degree."));
  }

  Estimate
  check_resources(const Parameters &parameters, MPI_Comm communicator)
  {
    int n_ranks = 1;
    MPI_Comm_size(communicator, &n_ranks);
    const bool is_spectrum =
      parameters.study.kind == Parameters::StudyKind::spectrum;
    if (n_ranks > 1 && (is_spectrum || parameters.dimension == 1))
      throw InputError(
        std::string(is_spectrum ? "Study/Kind = spectrum" : "Dimension = 1") +
        " runs on one rank only. Start it without mpirun.");

    Estimate size;
    collectively(communicator, [&]() { size = estimate(parameters); });

    // The exact number is checked after set-up.
    if (is_spectrum && size.dofs > 1.5 * max_spectrum_dofs)
      check_spectrum_size(size.dofs);
    if (!is_spectrum && !(size.steps <= limits::steps))
      throw InputError(concatenate(
        "Time stepping/End time = ",
        parameters.time_stepping.end_time,
        " takes about ",
        size.steps,
        " steps, and the limit is ",
        limits::steps,
        ". Check the end time, the step and the size of the velocity."));
    if (const double available = parameters.output.memory_limit.value_or(
          available_memory(communicator));
        size.bytes > available)
      throw InputError(concatenate(
        "Mesh/Cells: about ",
        size.dofs,
        " unknowns need about ",
        bytes_text(size.bytes),
        " of memory, and there are ",
        bytes_text(available),
        ". Use fewer cells, a lower degree or more machines. The estimate can "
        "be twice too high; to try all the same, raise Output/Memory limit."));
    return size;
  }

} // namespace cutwind
