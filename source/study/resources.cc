#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/input/limits.h>

#include <cutwind/study/report.h>
#include <cutwind/study/resources.h>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <vector>

namespace cutwind
{
  namespace
  {
    /// The ranks on this machine.
    class Machine
    {
    public:
      explicit Machine(MPI_Comm all)
      {
        MPI_Comm_split_type(
          all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &communicator);
        MPI_Comm_size(communicator, &n_ranks);
      }

      Machine(const Machine &) = delete;

      ~Machine()
      {
        MPI_Comm_free(&communicator);
      }

      MPI_Comm communicator = MPI_COMM_NULL;
      int      n_ranks      = 1;
    };

    /// The number in a file, or infinity if it has none.
    double
    limit_in(const std::string &file)
    {
      double bytes = 0.;
      return std::ifstream(file) >> bytes ?
               bytes :
               std::numeric_limits<double>::infinity();
    }

    /// The smallest limit of a control group and those above it, of version 1
    /// or 2.
    double
    limit_of_group(const std::filesystem::path &group)
    {
      const std::string name = group.string();
      const double      own =
        std::min(limit_in("/sys/fs/cgroup" + name + "/memory.max"),
                 limit_in("/sys/fs/cgroup/memory" + name +
                          "/memory.limit_in_bytes"));
      return group.has_relative_path() ?
               std::min(own, limit_of_group(group.parent_path())) :
               own;
    }

    /// The smallest limit of this process's control groups.
    double
    control_group_limit(double limit)
    {
      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        limit =
          std::min(limit, limit_of_group(line.substr(line.rfind(':') + 1)));
      return limit;
    }

    /// The memory that all ranks together may use.
    double
    available_memory(MPI_Comm communicator)
    {
      const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                              static_cast<double>(sysconf(_SC_PAGESIZE));
      double bytes =
        control_group_limit(physical) / Machine(communicator).n_ranks;
      if (rlimit limit; getrlimit(RLIMIT_AS, &limit) == 0)
        bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
      MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, communicator);
      return bytes;
    }
  } // namespace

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
    if (const double available = available_memory(communicator);
        size.bytes > available)
      throw InputError(
        concatenate("Mesh/Cells: about ",
                    size.dofs,
                    " unknowns need about ",
                    bytes_text(size.bytes),
                    " of memory, and there are ",
                    bytes_text(available),
                    ". Use fewer cells, a lower degree or more machines."));
    return size;
  }

  unsigned int
  available_cores(MPI_Comm communicator)
  {
    cpu_set_t own;
    CPU_ZERO(&own);
    sched_getaffinity(0, sizeof(own), &own);

    const Machine          machine(communicator);
    std::vector<cpu_set_t> all(machine.n_ranks);
    MPI_Allgather(&own,
                  sizeof(own),
                  MPI_BYTE,
                  all.data(),
                  sizeof(own),
                  MPI_BYTE,
                  machine.communicator);

    int n_rivals = 0;
    for (cpu_set_t &shared : all)
      {
        CPU_AND(&shared, &shared, &own);
        n_rivals += CPU_COUNT(&shared) > 0 ? 1 : 0;
      }
    return std::max(1, CPU_COUNT(&own) / std::max(1, n_rivals));
  }
} // namespace cutwind
