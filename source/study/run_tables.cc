#include <cutwind/study/report.h>
#include <cutwind/study/run_tables.h>

namespace cutwind
{
  namespace
  {
    StepTable
    open_table(const std::string              &name,
               const std::vector<std::string> &columns,
               const std::uint64_t             kept_bytes,
               Folder                         &folder)
    {
      const Path path = folder.path / name;
      if (kept_bytes == 0 || StepTable::can_continue(path, kept_bytes))
        return {path, columns, kept_bytes};
      folder.warn("The rows of the earlier steps are missing, so " + name +
                  " starts after this step.");
      return {path, columns, 0};
    }

    std::vector<std::string>
    statistics_columns(const Statistics &statistics)
    {
      std::vector<std::string> columns = {"step",
                                          "time",
                                          "mass",
                                          "inflow",
                                          "outflow",
                                          "min_mean",
                                          "max_mean",
                                          "l1_norm_of_means",
                                          "l2_norm"};
      if (statistics.total_variation)
        columns.emplace_back("total_variation");
      return columns;
    }
  } // namespace

  RunTables::RunTables(const Simulation &simulation,
                       const History    &history,
                       Folder           &folder)
    : simulation(simulation)
    , statistics(open_table("statistics.csv",
                            statistics_columns(simulation.statistics()),
                            history.statistics_bytes,
                            folder))
  {
    if (std::vector<std::string> columns = simulation.report().probe_names;
        !columns.empty())
      {
        columns.insert(columns.begin(), "time");
        probes.emplace(
          open_table("probes.csv", columns, history.probe_bytes, folder));
      }

    const std::size_t n_values = simulation.statistics().outlet_values.size();
    if (n_values == 0)
      return;
    std::vector<std::string> columns = {"time", "pore_volumes", "c"};
    for (std::size_t outlet = 1; outlet < n_values; ++outlet)
      columns.push_back("c_" + std::to_string(outlet));
    breakthrough.emplace(open_table(
      "breakthrough.csv", columns, history.breakthrough_bytes, folder));
  }

  void
  RunTables::add_rows()
  {
    const Statistics &present = simulation.statistics();
    statistics.add(simulation.step());
    for (const double value : {simulation.time(),
                               present.mass,
                               present.inflow,
                               present.outflow,
                               present.smallest_mean,
                               present.largest_mean,
                               present.l1_norm_of_means,
                               present.l2_norm})
      statistics.add(value);
    if (present.total_variation)
      statistics.add(*present.total_variation);
    statistics.end_row();

    if (probes)
      {
        probes->add(simulation.time());
        for (const double value : present.probe_values)
          probes->add(value);
        probes->end_row();
      }

    if (!breakthrough)
      return;
    breakthrough->add(simulation.time());
    breakthrough->add(pore_volumes_by(simulation.time(), simulation.report()));
    for (const double value : present.outlet_values)
      breakthrough->add(value);
    breakthrough->end_row();
  }

  void
  RunTables::save(History &history)
  {
    history.statistics_bytes = statistics.save();
    history.probe_bytes      = probes ? probes->save() : 0;
    if (breakthrough)
      history.breakthrough_bytes = breakthrough->save();
  }

  void
  RunTables::finish()
  {
    statistics.finish();
    if (probes)
      probes->finish();
    if (breakthrough)
      breakthrough->finish();
  }
} // namespace cutwind
