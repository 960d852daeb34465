#include <cutwind/base/collective.h>
#include <cutwind/base/table.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/input/limits.h>

#include <cutwind/operator/assembled_operator.h>
#include <cutwind/operator/divergence_check.h>
#include <cutwind/operator/plain_terms.h>
#include <cutwind/operator/user_terms.h>

#include <cutwind/study/discretization.h>
#include <cutwind/study/time_step.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /// The cells whose coefficients the blocks read.
    std::vector<CellId>
    columns(const Blocks &blocks)
    {
      std::vector<CellId> cells;
      const auto          add = [&cells](const BlockRow &row) {
        for (const auto &entry : row.cells)
          cells.push_back(entry.first);
      };
      for (const auto &entry : blocks.rows)
        add(entry.second);
      add(blocks.inflow);
      add(blocks.outflow);
      return cells;
    }

    template <int dim>
    std::vector<CellId>
    owned_cells_at_box(const Grid<dim> &grid, const Layout &layout)
    {
      std::vector<CellId> cells;
      for (Slot first = lanes; first < layout.end_owned * lanes; first += lanes)
        if (const Pack &pack = layout.packs[first / lanes];
            std::count(pack.neighbors.begin(),
                       pack.neighbors.begin() + 2 * dim,
                       0U) > 0)
          for (unsigned int lane = 0; lane < lanes; ++lane)
            if ((pack.active >> lane & 1) != 0 &&
                grid.is_at_box(layout.cell(first + lane)))
              cells.push_back(layout.cell(first + lane));
      return cells;
    }
  } // namespace

  template <int dim>
  Discretization<dim>::Discretization(const Parameters &parameters,
                                      MPI_Comm          communicator,
                                      Terms             terms)
    : parameters(parameters)
    , terms(std::move(terms))
    , geometry(parameters, communicator)
    , space(geometry, parameters.discretization.degree)
    , velocity(space, parameters.problem.velocity)
    , form(space, velocity)
    , scheme(scheme_of(parameters))
  {
    check_geometry(geometry, report);
    const Speeds speeds = largest_speeds(space, velocity);
    check_velocity(space, velocity, speeds, report);

    report.dofs   = report.active_cells * space.n_modes;
    report.scheme = scheme.name;
    if (space.degree > scheme.highest_stable_degree &&
        parameters.discretization.limiter == "none")
      report.warnings.push_back(
        concatenate("The scheme ",
                    scheme.name,
                    " is weakly unstable for degree ",
                    space.degree,
                    " at any step. Time stepping/Scheme = auto is not."));

    layout              = std::make_unique<const Layout>(geometry,
                                            space.degree,
                                            std::vector<CellId>());
    const Blocks blocks = choose_step(speeds);
    describe_stabilization();

    // Patches reach past the face neighbours.
    if (MPI::n_mpi_processes(communicator) > 1)
      layout =
        std::make_unique<const Layout>(geometry, space.degree, columns(blocks));

    for (const Load &load : blocks.loads)
      for (std::size_t first = 0; first < load.points.size(); first += dim)
        std::copy_n(&load.points[first], dim, &inflow_points.emplace_back()[0]);

    DivergenceCheck<dim> divergence(space, velocity, speeds);
    collectively(communicator, [&]() {
      evaluate(parameters.problem.inflow, inflow_points);
      fast_operator =
        std::make_unique<const FastOperator>(*layout,
                                             blocks,
                                             divergence.watched_bulk(),
                                             parameters.problem.inflow,
                                             report.time_step);
    });
    divergence.describe(report);
  }

  template <int dim>
  void
  Discretization<dim>::set_step(const double longest_step)
  {
    const double end_time = parameters.time_stepping.end_time;
    const double steps    = count_steps(end_time, longest_step);
    if (!(steps <= limits::steps))
      throw InputError(concatenate("Time stepping/End time: ",
                                   end_time,
                                   " takes ",
                                   steps,
                                   " steps of ",
                                   longest_step,
                                   ", and the limit is ",
                                   limits::steps,
                                   "."));

    report.steps = static_cast<std::uint64_t>(steps);
    report.time_step =
      steps > 0. ? end_time / steps : std::min(longest_step, 1e100);

    stabilization.reset();
    stabilization = find_by_name(stabilization_methods<dim>(),
                                 parameters.stabilization.method)
                      .create({form,
                               parameters.stabilization,
                               report.time_step,
                               scheme.courant_limits[space.degree]});
  }

  template <int dim>
  Blocks
  Discretization<dim>::choose_step(const Speeds &speeds)
  {
    report.background_time_step = background_step(parameters, speeds);
    set_step(first_step(parameters, geometry.grid.h, speeds));

    const auto  &stepping     = parameters.time_stepping;
    const bool   is_automatic = !stepping.cfl && !stepping.time_step;
    const double first_choice = report.time_step;
    const CellId place        = stabilization->shortfall().cell;

    // A shorter step changes the patches, so it may have to shrink again.
    for (unsigned int attempt = 0;
         is_automatic && attempt < 20 && stabilization->shortfall().factor < 1.;
         ++attempt)
      set_step(std::min(stabilization->shortfall().factor, 0.999) *
               report.time_step);

    note_lowered_step(first_choice, place);
    if (const double share = report.time_step / report.background_time_step;
        share > 1. + 1e-9 && scheme.name != "theta")
      report.warnings.push_back(concatenate(
        "The time step is ",
        share,
        " times the limit of the uncut grid, and may be unstable."));
    if (const auto shortfall = stabilization->shortfall();
        shortfall.factor < 1. && scheme.name != "theta")
      report.warnings.push_back(
        concatenate("The time step may be unstable near ",
                    to_string(geometry.grid.center(shortfall.cell)),
                    ". The cells there can take ",
                    shortfall.factor,
                    " of it."));

    Blocks blocks = assemble_blocks(false);
    if (is_automatic && stabilization->promises_monotonicity())
      return lower_step_until_monotone(std::move(blocks));
    return blocks;
  }

  template <int dim>
  Blocks
  Discretization<dim>::lower_step_until_monotone(Blocks blocks)
  {
    const double first_choice = report.time_step;
    CellId       first_place  = 0;
    for (unsigned int attempt = 0; attempt < 100; ++attempt)
      {
        // Upwinding makes the other entries of I + dt L nonnegative.
        double drain = 0.;
        CellId place = 0;
        for (const auto &[cell, row] : blocks.rows)
          if (const auto own = row.cells.find(cell);
              own != row.cells.end() &&
              -own->second[0] * report.time_step > drain)
            std::tie(drain, place) =
              std::pair(-own->second[0] * report.time_step, cell);

        std::tie(drain, place) =
          largest_over_ranks(geometry.communicator(), drain, place);
        if (drain <= 1. + 1e-13)
          break;
        if (attempt == 0)
          first_place = place;
        set_step(std::clamp(1. / drain, 0.7, 0.97) * report.time_step);
        blocks = assemble_blocks(false);
      }

    note_lowered_step(first_choice, first_place);
    return blocks;
  }

  template <int dim>
  void
  Discretization<dim>::note_lowered_step(const double first_choice,
                                         const CellId place)
  {
    if (report.time_step < first_choice)
      report.notes.push_back(concatenate(
        "The time step is lowered by the factor ",
        report.time_step / first_choice,
        stabilization->promises_monotonicity() ?
          " to keep degree 0 monotone near " :
          ", since the flow crosses a feature thinner than a cell near ",
        to_string(geometry.grid.center(place)),
        "."));
  }

  template <int dim>
  void
  Discretization<dim>::describe_stabilization()
  {
    const std::vector<CellId> &cells = geometry.owned_cells();
    report.stabilized_cells =
      MPI::sum<std::uint64_t>(std::count_if(cells.begin(),
                                            cells.end(),
                                            [this](const CellId cell) {
                                              return stabilization->eta(cell) >
                                                     0.;
                                            }),
                              geometry.communicator());
    stabilization->describe(report);

    const std::string &limiter = parameters.discretization.limiter;
    if ((limiter == "minmod" || limiter == "barth-jespersen") &&
        space.degree > 0 && report.stabilized_cells > 0 &&
        parameters.stabilization.method == "dod-patch")
      report.notes.push_back("With dod-patch, " + limiter +
                             " lets the means of small cells overshoot. "
                             "Discretization/Limiter = bounds does not.");
  }

  template <int dim>
  Blocks
  Discretization<dim>::assemble_blocks(const bool all_rows) const
  {
    Assembler<dim> assembler(space);
    collectively(geometry.communicator(), [&]() {
      stabilization->assemble(assembler);
      for (const auto &term : terms)
        assemble_term(*term, form, report.time_step, assembler);

      std::vector<CellId> rows =
        all_rows ? geometry.owned_cells() : assembler.rows();
      for (const Slot slot : layout->irregular_slots)
        rows.push_back(layout->cell(slot));
      std::sort(rows.begin(), rows.end());
      rows.erase(std::unique(rows.begin(), rows.end()), rows.end());

      assemble_plain_terms(form,
                           *stabilization,
                           rows,
                           owned_cells_at_box(geometry.grid, *layout),
                           assembler);
    });
    return std::move(assembler).finish();
  }

  template <int dim>
  std::unique_ptr<AssembledOperator>
  Discretization<dim>::assemble_matrix() const
  {
    DoFNumbering numbering(space, *layout);
    return std::make_unique<AssembledOperator>(*layout,
                                               std::move(numbering),
                                               assemble_blocks(true),
                                               parameters.problem.inflow,
                                               report.time_step);
  }

  template class Discretization<1>;
  template class Discretization<2>;
  template class Discretization<3>;
} // namespace cutwind
