#include <cutwind/base/collective.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/text.h>

#include <cutwind/flow/checks.h>
#include <cutwind/flow/weak_divergence.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    template <int dim>
    void
    check_walls(const Velocity<dim> &velocity,
                const Band          &band,
                const Speeds        &speeds,
                SetupReport         &report)
    {
      const Geometry<dim> &geometry = velocity.space.geometry;
      const Grid<dim>     &grid     = geometry.grid;
      const double         full_flux =
        speeds.magnitude * product(grid.h) / grid.h.norm();

      // The flux that a wall holds back, as a share of a whole cell's flux and
      // of the element's own. A constant is disturbed by about the second.
      Largest of_full;
      Largest of_own;
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : band.irregular)
          if (!geometry.is_clear_of_boundary(element))
            {
              double inflow  = 0.;
              double outflow = 0.;
              for (const FluxRule<dim> &rule : velocity.around(element))
                for (const double flux : rule.fluxes)
                  (flux > 0. ? outflow : inflow) += std::abs(flux);
              const double held = std::abs(outflow - inflow);
              of_full.include({held / full_flux, element});
              if (held > 1e-5 * full_flux)
                of_own.include({held / std::max(outflow, inflow), element});
            }
      });
      of_full = of_full.over_ranks(geometry.communicator());
      of_own  = of_own.over_ranks(geometry.communicator());

      if (of_full.value > 0.1)
        report.warnings.push_back(
          "The velocity is not tangential to the wall near " +
          to_string(grid.center(of_full.element)) +
          ", so mass will pile up or drain there. Use Geometry/Embedded "
          "boundary = open, or a flow that follows the wall.");
      else if (of_own.value > 0.02)
        report.notes.push_back(
          concatenate("The wall holds back ",
                      std::lround(100. * of_own.value),
                      "% of the flow through a cell near ",
                      to_string(grid.center(of_own.element)),
                      ", which disturbs the solution there by about as much. "
                      "If the flow follows the wall, refine the mesh or raise "
                      "Geometry/Level set degree."));
    }

    /// The weak divergence finds a local source, and a jump or a kink that the
    /// quadrature turns into one.
    template <int dim>
    void
    check_weak_divergence(const Velocity<dim> &velocity,
                          const Band          &band,
                          const Speeds        &speeds,
                          SetupReport         &report)
    {
      const Space<dim>         &space = velocity.space;
      const WeakDivergence<dim> divergence(space);
      const BulkVelocity        bulk = velocity.bulk();

      std::vector<Largest> parts(space.batches.size());
      space.for_each_batch([&](const std::size_t b) {
        std::vector<double> modes(divergence.from_modes.n());
        std::vector<double> faces(divergence.from_faces.n());
        for (const ElementId element : space.batches[b])
          if (!contains(band.irregular, element))
            {
              std::array<std::uint32_t, 3> position = {};
              std::copy_n(space.geometry.grid.index(element).begin(),
                          dim,
                          position.begin());
              bulk.project(position, modes.data(), faces.data());
              for (unsigned int m = 0; m < space.n_modes; ++m)
                parts[b].include(
                  {std::abs(
                     divergence.coefficient(m, modes.data(), faces.data())),
                   element});
            }
      });

      Largest largest;
      for (const Largest &part : parts)
        largest.include(part);
      largest = largest.over_ranks(space.geometry.communicator());

      // A constant may change by 0.1% while the fastest flow crosses a cell.
      if (largest.value > 1e-3 * speeds.cells_per_time)
        report.warnings.push_back(
          concatenate("The velocity has a jump, a kink or a source near ",
                      to_string(space.geometry.grid.center(largest.element)),
                      ", which acts as a divergence of size ",
                      largest.value,
                      " and disturbs the solution. It must be free of "
                      "divergence, and smooth within each cell. Spread a jump "
                      "over a cell or two, as tanh does."));
    }
  } // namespace

  template <int dim>
  void
  check_velocity(const Velocity<dim> &velocity,
                 const Band          &band,
                 const Speeds        &speeds,
                 SetupReport         &report)
  {
    if (velocity.space.geometry.boundary.parts[Boundary::embedded_part]
          .is_wall &&
        speeds.magnitude > 0.)
      check_walls(velocity, band, speeds, report);

    const std::size_t n_warnings = report.warnings.size();
    velocity.field->check(speeds.magnitude, report);
    if (report.warnings.size() == n_warnings && !velocity.field->is_affine())
      check_weak_divergence(velocity, band, speeds, report);
  }

  template void
  check_velocity(const Velocity<1> &,
                 const Band &,
                 const Speeds &,
                 SetupReport &);
  template void
  check_velocity(const Velocity<2> &,
                 const Band &,
                 const Speeds &,
                 SetupReport &);
  template void
  check_velocity(const Velocity<3> &,
                 const Band &,
                 const Speeds &,
                 SetupReport &);
} // namespace cutwind
