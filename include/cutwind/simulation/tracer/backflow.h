#ifndef CUTWIND_SIMULATION_TRACER_BACKFLOW_H
#define CUTWIND_SIMULATION_TRACER_BACKFLOW_H

#include <cutwind/mesh/boundary.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/data_in_time.h>

namespace cutwind
{
  /// What comes back in at the outlets while a(t) < 0.
  ///
  /// Each outlet leads into a pipe that mixes across its width and not along
  /// it. So what left last comes back first: the outlet's value is kept as a
  /// function of the displacement int a dt. Further back than that goes, it is
  /// the value at the start. All ranks keep the same record.
  class Backflow
  {
  public:
    Backflow(const Expression &factor,
             const Layout     &layout,
             unsigned int      n_outlets);

    /// Takes the inflow at the outlets out of the blocks of the reversed flow.
    /// It returns the operator that @p make builds of the rest, with this
    /// inflow in its place.
    std::unique_ptr<const Operator>
    feed(Blocks                                                 &backward,
         const Boundary                                         &boundary,
         const std::function<std::unique_ptr<const Operator>()> &make) const;

    /// Forgets all but these Statistics::outlet_values.
    void
    start(double time, const std::vector<double> &outlet_values);

    /// Takes in those at the end of a step.
    void
    record(double time, const std::vector<double> &outlet_values);

    /// The value beyond each outlet, at a time after the last record.
    std::vector<double>
    values_at(double time) const;

    /// The record as plain numbers. restore() follows a start() at the same
    /// time.
    std::vector<double>
    numbers() const;

    void
    restore(const std::vector<double> &numbers);

  private:
    struct Entry
    {
      double              displacement;
      std::vector<double> values;
    };

    /// The values are linear between the entries.
    Entry
    entry_at(double time) const;

    const DataInTime   factor;
    const Layout      &layout;
    const unsigned int n_outlets;

    /// In rising order. The last is at the outlet at `last_time`.
    std::vector<Entry> entries;
    double             last_time = 0.;
  };
} // namespace cutwind

#endif
