#include <cutwind/base/collective.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/divergence_check.h>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  namespace
  {
    /// A constant may change by this share while the fastest flow crosses a
    /// cell.
    constexpr double tolerance = 1e-3;
  } // namespace

  template <int dim>
  DivergenceCheck<dim>::DivergenceCheck(const Space<dim>    &space,
                                        const Velocity<dim> &velocity,
                                        const Speeds        &speeds)
    : space(space)
    , velocity(velocity)
    , speeds(speeds)
  {
    const Basis<dim>    &basis = space.whole.basis;
    const Tensor<1, dim> h     = space.geometry.grid.h;
    const unsigned int   n     = space.n_modes;

    const Rule<dim> cell = gauss_rule(space.degree + 1, h);
    from_modes.reinit(n, dim * n);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<Tensor<1, dim>> axis(cell.size(),
                                               face_normal<dim>(2 * d + 1));
        from_modes.add(integrate(basis.derivatives(cell.points, axis),
                                 cell.weights,
                                 basis.values(cell.points)),
                       -1. / product(h),
                       0,
                       d * n);
      }

    const std::size_t n_points = cell.size() / (space.degree + 1);
    from_faces.reinit(n, n_points * 2 * dim);
    for (unsigned int face = 0; face < 2 * dim; ++face)
      {
        const Rule<dim> rule = gauss_rule(space.degree + 1, h, face);
        from_faces.add(weighted_transpose(basis.values(rule.points),
                                          rule.weights),
                       face_normal<dim>(face)[face / 2] / product(h),
                       0,
                       face * n_points);
      }
  }

  template <int dim>
  double
  DivergenceCheck<dim>::weak_divergence(const double *modes,
                                        const double *faces) const
  {
    double largest = 0.;
    for (unsigned int m = 0; m < space.n_modes; ++m)
      {
        const double coefficient = std::inner_product(faces,
                                                      faces + from_faces.n(),
                                                      &from_faces(m, 0),
                                                      0.) +
                                   std::inner_product(modes,
                                                      modes + from_modes.n(),
                                                      &from_modes(m, 0),
                                                      0.);
        largest = std::max(largest, std::abs(coefficient));
      }
    return largest;
  }

  template <int dim>
  BulkVelocity
  DivergenceCheck<dim>::watched_bulk()
  {
    BulkVelocity bulk = velocity.bulk();
    bulk.project =
      [this,
       project = bulk.project](const std::array<std::uint32_t, 3> &position,
                               double                             *modes,
                               double                             *faces) {
        project(position, modes, faces);
        const double size = weak_divergence(modes, faces);
        if (size <= tolerance * speeds.cells_per_time)
          return;

        Index<dim> index;
        std::copy_n(position.begin(), dim, index.begin());
        const CellId cell = *space.geometry.grid.cell_at(index);

        // A tie goes to the first cell, whichever thread comes first.
        const std::lock_guard<std::mutex> lock(mutex);
        if (std::tie(size, largest_weak.second) >
            std::tie(largest_weak.first, cell))
          largest_weak = {size, cell};
      };
    return bulk;
  }

  template <int dim>
  typename DivergenceCheck<dim>::Finding
  DivergenceCheck<dim>::sample(const std::uint64_t n_active_cells) const
  {
    const Geometry<dim> &geometry = space.geometry;
    const std::uint64_t  stride   = 1 + n_active_cells / 4096;

    Finding largest = {0., 0};
    for (const CellId cell : geometry.owned_cells())
      {
        // A multiplicative hash, so that the choice follows no grid line.
        if ((cell * 0x9E3779B97F4A7C15U >> 32U) % stride != 0 ||
            !is_uncut(geometry.location(cell)))
          continue;

        std::vector<Point<dim>> points(2 * std::size_t{dim},
                                       geometry.grid.center(cell));
        for (unsigned int face = 0; face < 2 * dim; ++face)
          points[face] +=
            1e-4 * geometry.grid.h[face / 2] * face_normal<dim>(face);
        const std::vector<Tensor<1, dim>> values = velocity.at(points);

        double divergence = 0.;
        double gradient   = 0.;
        for (std::size_t d = 0; d < dim; ++d)
          {
            const Tensor<1, dim> derivative =
              (values[2 * d + 1] - values[2 * d]) / (2e-4 * geometry.grid.h[d]);
            divergence += derivative[d];
            gradient += derivative.norm();
          }
        if (std::abs(divergence) >
            std::max(largest.first,
                     1e-5 * gradient + 1e-9 * speeds.cells_per_time))
          largest = {std::abs(divergence), cell};
      }
    return largest;
  }

  template <int dim>
  void
  DivergenceCheck<dim>::describe(SetupReport &report) const
  {
    const Geometry<dim> &geometry     = space.geometry;
    MPI_Comm             communicator = geometry.communicator();

    Finding sampled;
    collectively(communicator,
                 [&]() { sampled = sample(report.active_cells); });
    sampled = largest_over_ranks(communicator, sampled.first, sampled.second);
    const Finding weak =
      largest_over_ranks(communicator, largest_weak.first, largest_weak.second);

    if (sampled.first > 0.)
      report.warnings.push_back(
        concatenate("The velocity has a divergence of size ",
                    sampled.first,
                    " at ",
                    to_string(geometry.grid.center(sampled.second)),
                    ". The method needs a divergence-free field; with this one "
                    "it approximates u_t + div(beta u) = 0."));
    else if (weak.first > 0.)
      report.warnings.push_back(concatenate(
        "The velocity has a jump, a kink or a source near ",
        to_string(geometry.grid.center(weak.second)),
        ", which acts as a divergence of size ",
        weak.first,
        " and disturbs the solution. It must be free of divergence, and smooth "
        "within each cell. Spread a jump over a cell or two, as tanh does."));
  }

  template class DivergenceCheck<1>;
  template class DivergenceCheck<2>;
  template class DivergenceCheck<3>;
} // namespace cutwind
