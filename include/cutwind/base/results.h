#ifndef CUTWIND_BASE_RESULTS_H
#define CUTWIND_BASE_RESULTS_H

#include <cutwind/base/types.h>
#include <memory>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <valarray>
#include <vector>

namespace cutwind
{
  struct WallStresses;

  /// The flow between inlets and outlets, or round a period.
  struct FlowReport
  {
    /// The volume per time.
    double rate = 0.;

    /// The largest net flux of an element, over the rate.
    double imbalance = 0.;

    /// The rest is set only for a computed flow.
    std::optional<double> pressure_drop;

    /// mu Q L / (A dp), with the box's length and cross-section, if the flow
    /// goes between opposite sides of the box or round a period.
    std::optional<double> permeability;

    unsigned int iterations = 0;
    double       seconds    = 0.;

    /// An inlet or an outlet. Its rate is positive the usual way.
    struct Opening
    {
      std::string           part;
      double                rate     = 0.;
      double                area     = 0.;
      std::optional<double> pressure = {};
    };

    /// The inlets, and then the outlets.
    std::vector<Opening> openings = {};

    /// The axis of the flow, wherever the permeability has a meaning.
    std::optional<unsigned int> axis = {};

    /// One solve of a computed flow, and the estimated relative error of its
    /// conductance Q / dp. That rests on the two misfits, which are shares of
    /// the dissipation.
    struct Round
    {
      std::uint64_t elements     = 0;
      double        conductance  = 0.;
      double        error        = 0.;
      double        misfit       = 0.;
      double        shape_misfit = 0.;
    };

    /// The last is the result. Those before it were on coarser meshes.
    std::vector<Round> rounds = {};

    /// The rest is for a viscous flow. The Reynolds number is that of the
    /// fastest inlet, with its mean speed and its hydraulic diameter.
    std::optional<double> reynolds = {};

    /// On each part of Boundaries/Forces.
    std::vector<Coordinates> forces = {};

    /// This rank's part of walls.vtu, if that is to be written.
    std::shared_ptr<const WallStresses> walls = {};
  };

  /// What set-up has found and chosen, over all ranks.
  struct SetupReport
  {
    std::uint64_t active_cells              = 0;
    std::uint64_t cut_cells                 = 0;
    std::uint64_t stabilized_cells          = 0;
    std::uint64_t dofs                      = 0;
    double        smallest_volume_fraction  = 1.;
    double        domain_volume             = 0.;
    double        embedded_boundary_measure = 0.;

    /// The integrator, with "auto" resolved.
    std::string   scheme;
    unsigned int  stages    = 0;
    std::uint64_t steps     = 0;
    double        time_step = 0.;

    /// The stability limit of the uncut grid. It is infinite without flow.
    double background_time_step = 0.;

    std::vector<std::string> notes;
    std::vector<std::string> warnings;

    /// The cells with more than one piece, and the domain's share of the box.
    std::uint64_t divided_cells = 0;
    double        porosity      = 0.;

    /// The volume that joins an inlet to an outlet, or goes round the period of
    /// a computed flow. Neither is set if there is no such flow.
    std::optional<double>     connected_volume = {};
    std::optional<FlowReport> flow             = {};

    /// The largest change of a face's normal velocity that balancing the fluxes
    /// has made, over the largest speed.
    double flux_shift = 0.;

    /// Time stepping/End time, or the time that Pore volumes stands for.
    double end_time = 0.;

    /// The share of the box that belongs to the sample. The rest counts in
    /// neither the porosity nor the cross-section.
    double sample_share = 1.;

    /// The pore volumes that have entered by a time, if there is a flow from
    /// inlets to outlets.
    std::function<double(double)> pore_volumes_at = {};

    /// The fluid's mean thickness in cells, if it has walls.
    std::optional<double> cells_across = {};

    /// Whether each step follows the waves. Then `time_step` is the first, and
    /// `steps` a guess.
    bool chooses_steps = false;

    /// What Statistics::probe_values holds, such as "pressure_1".
    std::vector<std::string> probe_names = {};
  };

  /// Where mass has come from and gone to: one entry for what is produced
  /// within the domain, and for each part of the boundary one for what enters
  /// and one for what leaves. Further components repeat that.
  struct Budget
  {
    explicit Budget(const unsigned int n_parts      = 1,
                    const unsigned int n_components = 1)
      : entries(std::size_t{n_components} * (outflow_entry(n_parts - 1) + 1))
      , n_components(n_components)
    {}

    static constexpr unsigned int production_entry = 0;

    static constexpr unsigned int
    inflow_entry(const unsigned int part)
    {
      return 1 + 2 * part;
    }

    static constexpr unsigned int
    outflow_entry(const unsigned int part)
    {
      return 2 + 2 * part;
    }

    /// The totals over all parts of the boundary.
    double
    inflow(const unsigned int component = 0) const
    {
      return sum_from(inflow_entry(0), component);
    }

    double
    outflow(const unsigned int component = 0) const
    {
      return sum_from(outflow_entry(0), component);
    }

    std::valarray<double> entries;
    unsigned int          n_components;

  private:
    double
    sum_from(const std::size_t first, const unsigned int component) const
    {
      const std::size_t size = entries.size() / n_components;
      double            sum  = 0.;
      for (std::size_t entry = first; entry < size; entry += 2)
        sum += entries[component * size + entry];
      return sum;
    }
  };

  /// The solution after a step, over all ranks.
  struct Statistics
  {
    double mass             = 0.;
    double smallest_mean    = 0.;
    double largest_mean     = 0.;
    double l1_norm_of_means = 0.;
    double l2_norm          = 0.;

    /// The totals of `budget`.
    double inflow  = 0.;
    double outflow = 0.;

    /// The total variation of the means, in 1D only.
    std::optional<double> total_variation;

    /// The mass that has come and gone since t = 0.
    Budget budget = Budget();

    /// The flux-weighted value at all outlets together, and then at each. It is
    /// empty if there are none.
    std::vector<double> outlet_values = {};

    /// The integral of 1 - outlet_values[0] since t = 0, by the trapezoidal
    /// rule.
    double mean_time = 0.;

    /// The integral of each component. The L2 norm is over all, and the rest is
    /// that of the first.
    std::vector<double> integrals = {};

    std::vector<double> probe_values = {};

    /// The rest is for a conservation law: the lowest value of each field in an
    /// element's mean; the tries before this step that were rejected; its share
    /// of the uncut grid's limit; and the length at which the next will be
    /// tried.
    std::vector<double> lowest_fields = {};
    std::uint64_t       retries       = 0;
    double              step_fraction = 0.;
    double              next_step     = 0.;
  };

  /// The norms of the error. They are not divided by the domain's volume.
  struct Errors
  {
    double l1   = 0.;
    double l2   = 0.;
    double linf = 0.;
  };

  struct Range
  {
    double min = 0.;
    double max = 0.;
  };

  /// The solution at a point of one cell.
  struct Sample
  {
    CellId                cell = 0;
    Coordinates           point;
    double                value = 0.;
    double                mean  = 0.;
    std::optional<double> exact;
  };

  /// All that changes during a run, for the cells that one rank owns.
  struct State
  {
    std::uint64_t step = 0;

    /// The mass that has crossed the boundary, over all ranks.
    double inflow  = 0.;
    double outflow = 0.;

    /// In rising order. A cell that falls into several pieces has a further
    /// number for each piece after the first.
    std::vector<CellId> cells;

    /// [cell][component][mode]; mode 0 is the mean.
    std::vector<double> coefficients;

    /// The parts of `inflow` and `outflow`. It is ignored unless it adds up to
    /// them.
    Budget budget = Budget();

    /// See Statistics::mean_time.
    double mean_time = 0.;

    /// With equal steps it follows from their number, and is ignored.
    double time = 0.;

    /// What a refined flow has reported.
    std::vector<double> flow_figures = {};

    /// Its Reynolds number, the pressures of its openings, and its forces.
    std::vector<double> flow_measures = {};
  };

  /// Collective. Fills in what Simulation::flow_state() once gave, for the
  /// cells that it is handed.
  using StoredFlow = std::function<void(State &)>;
} // namespace cutwind

#endif
