#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/velocity_checks.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    template <int dim>
    void
    check_periodic_flow(const Geometry<dim> &geometry,
                        const Velocity<dim> &velocity,
                        const Speeds        &speeds)
    {
      const Grid<dim> &grid = geometry.grid;
      for (unsigned int d = 0; d < dim; ++d)
        if (grid.periodic[d])
          for (const CellId cell : geometry.owned_cells())
            if (grid.index(cell)[d] == 0)
              {
                std::vector<Point<dim>> points =
                  grid.to_global(cell,
                                 geometry.face_rule(cell, 2 * d, 2).points);
                const std::vector<double> lower =
                  evaluate(velocity.components[d], points);
                for (Point<dim> &point : points)
                  point[d] = grid.upper_corner[d];
                const std::vector<double> upper =
                  evaluate(velocity.components[d], points);

                for (std::size_t q = 0; q < points.size(); ++q)
                  if (std::abs(lower[q] - upper[q]) > 1e-11 * speeds.magnitude)
                    throw InputError(
                      concatenate(velocity.components[d].name(),
                                  ": the flow is not periodic in ",
                                  "xyz"[d],
                                  ", but Mesh/Periodic says so. At ",
                                  to_string(points[q]),
                                  " it is ",
                                  upper[q],
                                  ", and that differs from the other end by ",
                                  upper[q] - lower[q],
                                  "."));
              }
    }

    /// The flux that a cell's wall holds back, and the larger of its inflow and
    /// outflow.
    template <int dim>
    std::pair<double, double>
    balance(const Geometry<dim> &geometry,
            const Velocity<dim> &velocity,
            const CellId         cell)
    {
      double inflow  = 0.;
      double outflow = 0.;
      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (geometry.face(cell, face).kind != Face<dim>::Kind::embedded)
          for (const double flux : velocity.on_face(cell, face).fluxes)
            (flux > 0. ? outflow : inflow) += std::abs(flux);
      return {std::abs(outflow - inflow), std::max(outflow, inflow)};
    }

    template <int dim>
    void
    check_walls(const Geometry<dim> &geometry,
                const Velocity<dim> &velocity,
                const Speeds        &speeds,
                SetupReport         &report)
    {
      const Grid<dim> &grid = geometry.grid;
      const double     full_flux =
        speeds.magnitude * product(grid.h) / grid.h.norm();

      // Shares of a whole cell's flux, and of the cell's own. A constant is
      // disturbed by about the second.
      std::pair<double, CellId> of_full = {0., 0};
      std::pair<double, CellId> of_own  = {0., 0};
      collectively(geometry.communicator(), [&]() {
        for (const CellId cell : geometry.owned_cells())
          if (geometry.location(cell) != Location::inside)
            {
              const auto [held, own] = balance(geometry, velocity, cell);
              if (held > of_full.first * full_flux)
                of_full = {held / full_flux, cell};
              if (held > std::max(of_own.first * own, 1e-5 * full_flux))
                of_own = {held / own, cell};
            }
      });

      for (auto *largest : {&of_full, &of_own})
        *largest = largest_over_ranks(geometry.communicator(),
                                      largest->first,
                                      largest->second);
      if (of_full.first > 0.1)
        report.warnings.push_back(
          "The velocity is not tangential to the wall near " +
          to_string(grid.center(of_full.second)) +
          ", so mass will pile up or drain there. Use Geometry/Embedded "
          "boundary = open, or a flow that follows the wall.");
      else if (of_own.first > 0.02)
        report.notes.push_back(
          concatenate("The wall holds back ",
                      std::lround(100. * of_own.first),
                      "% of the flow through a cell near ",
                      to_string(grid.center(of_own.second)),
                      ", which disturbs the solution there by about as much. "
                      "If the flow follows the wall, refine the mesh or raise "
                      "Geometry/Level set degree."));
    }
  } // namespace

  template <int dim>
  Speeds
  largest_speeds(const Space<dim> &space, const Velocity<dim> &velocity)
  {
    const Grid<dim>        &grid    = space.geometry.grid;
    std::vector<Point<dim>> corners = lattice_points(1, grid.h);
    corners.emplace_back(0.5 * grid.h);

    std::vector<Speeds> parts(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      const auto &batch = space.batches[b];
      parts[b] =
        Speeds::of(velocity.at(batch.spread(grid,
                                            batch.element == &space.whole ?
                                              corners :
                                              batch.element->sample_points)),
                   grid.h);
    });

    Speeds result;
    for (const Speeds &part : parts)
      result = {std::max(result.magnitude, part.magnitude),
                std::max(result.cells_per_time, part.cells_per_time)};
    return {MPI::max(result.magnitude, space.geometry.communicator()),
            MPI::max(result.cells_per_time, space.geometry.communicator())};
  }

  template <int dim>
  void
  check_velocity(const Space<dim>    &space,
                 const Velocity<dim> &velocity,
                 const Speeds        &speeds,
                 SetupReport         &report)
  {
    collectively(space.geometry.communicator(), [&]() {
      check_periodic_flow(space.geometry, velocity, speeds);
    });
    if (space.geometry.has_walls && speeds.magnitude > 0.)
      check_walls(space.geometry, velocity, speeds, report);
  }

  template Speeds
  largest_speeds(const Space<1> &, const Velocity<1> &);
  template Speeds
  largest_speeds(const Space<2> &, const Velocity<2> &);
  template Speeds
  largest_speeds(const Space<3> &, const Velocity<3> &);
  template void
  check_velocity(const Space<1> &,
                 const Velocity<1> &,
                 const Speeds &,
                 SetupReport &);
  template void
  check_velocity(const Space<2> &,
                 const Velocity<2> &,
                 const Speeds &,
                 SetupReport &);
  template void
  check_velocity(const Space<3> &,
                 const Velocity<3> &,
                 const Speeds &,
                 SetupReport &);
} // namespace cutwind
