#include <cutwind/base/text.h>
#include <cutwind/base/version.h>

#include <cutwind/study/report.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <array>
#include <cmath>

namespace cutwind
{
  void
  log_setup(const Parameters  &parameters,
            const SetupReport &report,
            Folder            &folder)
  {
    std::string cells;
    for (unsigned int d = 0; d < parameters.dimension; ++d)
      cells += concatenate(d == 0 ? "" : " x ", parameters.mesh.cells[d]);
    const std::string &limiter = parameters.discretization.limiter;

    folder.log(concatenate("Mesh:    ",
                           cells,
                           " cells, ",
                           report.active_cells,
                           " active, ",
                           report.cut_cells,
                           " cut, smallest volume fraction ",
                           report.smallest_volume_fraction));
    folder.log(concatenate("Method:  degree ",
                           parameters.discretization.degree,
                           ", ",
                           report.dofs,
                           " unknowns, ",
                           parameters.stabilization.method,
                           " on ",
                           report.stabilized_cells,
                           " cells",
                           limiter == "none" ? "" : ", limiter " + limiter));
    folder.log(concatenate("Time:    ",
                           report.steps,
                           report.steps == 1 ? " step of " : " steps of ",
                           report.time_step,
                           " with ",
                           report.scheme,
                           ", ",
                           report.time_step / report.background_time_step,
                           " of the uncut grid's limit"));
    for (const std::string &note : report.notes)
      folder.log("Note: " + note);
    for (const std::string &warning : report.warnings)
      folder.warn(warning);
  }

  Summary
  summarize_setup(const Parameters  &parameters,
                  const SetupReport &report,
                  MPI_Comm           communicator)
  {
    Summary summary;
    summary.add_count("format", 1);
    summary.add_text("version", version);
    summary.add_text("study",
                     std::array{"run", "convergence", "spectrum"}.at(
                       static_cast<int>(parameters.study.kind)));
    summary.add_count("dimension", parameters.dimension);
    summary.add_count("degree", parameters.discretization.degree);
    summary.add_text("method", parameters.stabilization.method);
    summary.add_text("scheme", report.scheme);
    summary.add_text("limiter", parameters.discretization.limiter);
    summary.add_count("ranks",
                      dealii::Utilities::MPI::n_mpi_processes(communicator));
    summary.add_count("threads", dealii::MultithreadInfo::n_threads());
    summary.add_list("notes", report.notes);
    summary.add_list("warnings", report.warnings);

    summary.add_count("active_cells", report.active_cells);
    summary.add_count("cut_cells", report.cut_cells);
    summary.add_count("stabilized_cells", report.stabilized_cells);
    summary.add_count("dofs", report.dofs);
    summary.add("smallest_volume_fraction", report.smallest_volume_fraction);
    summary.add("domain_volume", report.domain_volume);
    summary.add("embedded_boundary_measure", report.embedded_boundary_measure);
    summary.add_count("steps", report.steps);
    summary.add("time_step", report.time_step);
    summary.add("background_time_step", report.background_time_step);
    return summary;
  }

  std::string
  bytes_text(double bytes)
  {
    const std::array<const char *, 4> units = {{"MB", "GB", "TB", "PB"}};
    std::size_t                       unit  = 0;
    for (bytes /= 1e6; bytes >= 1000. && unit + 1 < units.size();
         bytes /= 1000.)
      ++unit;
    return concatenate(bytes < 10. ? std::round(10. * bytes) / 10. :
                                     std::round(bytes),
                       " ",
                       units[unit]);
  }
} // namespace cutwind
