#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>
#include <cutwind/base/threads.h>

#include <cutwind/geometry/checks.h>

#include <deal.II/base/mpi.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <limits>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    // Open MPI 4.1 compares unsigned longs as signed.
    constexpr CellId no_cell = std::numeric_limits<std::int64_t>::max();

    /// Whether the level set is negative all along a segment.
    template <int dim>
    bool
    is_clear(const Bernstein<dim> &level_set,
             const Point<dim>     &from,
             const Point<dim>     &to)
    {
      const auto depth = [&](const double s) {
        return -level_set.value(from + s * (to - from));
      };

      // A thin wall lies between the samples, next to the shallowest one.
      constexpr double step       = 1. / 8.;
      double           shallowest = 0.;
      for (unsigned int i = 1; i <= 8; ++i)
        if (depth(i * step) < depth(shallowest))
          shallowest = i * step;
      return depth(shallowest) > 0. && boost::math::tools::brent_find_minima(
                                         depth,
                                         std::max(0., shallowest - step),
                                         std::min(1., shallowest + step),
                                         20)
                                           .second > 0.;
    }

    /// Whether a wall divides the cell: some quadrature points cannot reach the
    /// others. A monotone level set has its outside on one side only.
    template <int dim>
    bool
    is_divided(const Geometry<dim> &geometry, const CellId cell)
    {
      const Bernstein<dim> level_set = geometry.level_set.on_cell(cell);
      if (level_set.is_monotone())
        return false;

      std::vector<Point<dim>> unreached =
        thinned(geometry.cut_cell(cell)->interior.points, 128);
      for (Point<dim> &point : unreached)
        for (unsigned int d = 0; d < dim; ++d)
          point[d] /= geometry.grid.h[d];

      std::vector<Point<dim>> front = {unreached.back()};
      unreached.pop_back();
      while (!front.empty() && !unreached.empty())
        {
          const Point<dim> from = front.back();
          front.pop_back();
          const auto reached =
            std::partition(unreached.begin(),
                           unreached.end(),
                           [&](const Point<dim> &to) {
                             return !is_clear(level_set, from, to);
                           });
          front.insert(front.end(), reached, unreached.end());
          unreached.erase(reached, unreached.end());
        }
      return !unreached.empty();
    }

    /// Whether the expression has the other sign well within a cell that its
    /// interpolant leaves uncut.
    template <int dim>
    bool
    hides_a_feature(const Geometry<dim> &geometry,
                    const CellId         cell,
                    const Location       location)
    {
      const Tensor<1, dim>    size   = geometry.grid.size(cell);
      std::vector<Point<dim>> points = lattice_points(4, 0.7 * size);
      for (Point<dim> &point : points)
        point += 0.15 * size;

      const std::vector<double> values =
        evaluate(geometry.level_set.expression,
                 geometry.grid.to_global(cell, points));
      return std::any_of(values.begin(),
                         values.end(),
                         [location](const double value) {
                           return location == Location::outside ? value < 0. :
                                                                  value > 0.;
                         });
    }

    /// Both ends of a periodic direction must leave the same part of a face
    /// open.
    template <int dim>
    void
    check_periodic_faces(const Geometry<dim> &geometry)
    {
      const Grid<dim> &grid = geometry.grid;
      const auto moments    = [&](const CellId cell, const unsigned int face) {
        const Rule<dim> rule =
          open_part_of_face(geometry.level_set.on_cell(cell),
                            grid.h,
                            face,
                            geometry.resolution.gauss_points);
        Tensor<1, dim> result;
        for (std::size_t q = 0; q < rule.size(); ++q)
          for (unsigned int d = 0; d < dim; ++d)
            result[d] += rule.weights[q] *
                         (d == face / 2 ? 1. : rule.points[q][d] / grid.h[d]);
        return result * grid.h[face / 2] / product(grid.h);
      };

      for (unsigned int face = 0; face < 2 * dim; ++face)
        if (const unsigned int d = face / 2; grid.periodic[d])
          for (const CellId cell : geometry.owned_cells())
            if (grid.index(cell)[d] ==
                (face % 2 == 0 ? 0 : grid.n_cells[d] - 1))
              {
                const CellId across = *grid.neighbor(cell, face);
                if (geometry.location(cell) == Location::inside &&
                    geometry.location(across) == Location::inside)
                  continue;
                if ((moments(cell, face) - moments(across, face ^ 1U)).norm() >
                    1e-7)
                  throw InputError(concatenate(
                    geometry.level_set.expression.name(),
                    ": the level set is not periodic in ",
                    "xyz"[d],
                    ", but Mesh/Periodic says so. The domain differs "
                    "between the two ends near ",
                    to_string(grid.center(cell)),
                    "."));
              }
    }

    /// What one block adds to the report.
    struct Findings
    {
      double              boundary_measure = 0.;
      std::vector<CellId> not_closed;
      std::vector<CellId> divided;
      std::vector<CellId> hidden;
      std::vector<CellId> membranes;
    };

    template <int dim>
    void
    inspect(const Geometry<dim> &geometry,
            const CellId         cell,
            const Location       location,
            Findings            &findings)
    {
      if (const CutCell<dim> *cut = geometry.cut_cell(cell))
        {
          findings.boundary_measure += cut->surface.measure();
          // Round-off in the points of a tiny cell is no fault of the level
          // set.
          if (cut->closure_error > 1e-3 &&
              geometry.volume_fraction(cell) > 1e-12)
            findings.not_closed.push_back(cell);
          if (is_divided(geometry, cell))
            findings.divided.push_back(cell);
        }
      else if (!geometry.level_set.is_exact() &&
               hides_a_feature(geometry, cell, location))
        findings.hidden.push_back(cell);

      if (location != Location::outside)
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (geometry.face(cell, face).kind == Face<dim>::Kind::embedded)
            {
              findings.boundary_measure +=
                geometry.face_rule(cell, face, 1).measure();
              if (location == Location::touching &&
                  geometry.location(*geometry.grid.neighbor(cell, face)) ==
                    Location::touching)
                findings.membranes.push_back(cell);
            }
    }

    template <int dim>
    void
    count_and_measure(const Geometry<dim> &geometry, SetupReport &report)
    {
      MPI_Comm                  communicator  = geometry.communicator();
      const std::vector<CellId> partial_cells = geometry.partial_cells(0);

      double smallest  = 1.;
      auto   fractions = static_cast<double>(geometry.owned_cells().size() -
                                           partial_cells.size());
      for (const CellId cell : partial_cells)
        {
          smallest = std::min(smallest, geometry.volume_fraction(cell));
          fractions += geometry.volume_fraction(cell);
        }

      report.active_cells =
        MPI::sum<std::uint64_t>(geometry.owned_cells().size(), communicator);
      report.cut_cells =
        MPI::sum<std::uint64_t>(partial_cells.size(), communicator);
      report.smallest_volume_fraction = MPI::min(smallest, communicator);
      report.domain_volume =
        MPI::sum(fractions, communicator) * product(geometry.grid.h);
    }
  } // namespace

  std::pair<double, CellId>
  largest_over_ranks(MPI_Comm     communicator,
                     const double value,
                     const CellId cell)
  {
    const double largest = MPI::max(value, communicator);
    return {largest, MPI::min(value == largest ? cell : no_cell, communicator)};
  }

  template <int dim>
  std::optional<std::string>
  describe_cells(const Geometry<dim>       &geometry,
                 const std::vector<CellId> &cells)
  {
    const auto n =
      MPI::sum<std::uint64_t>(cells.size(), geometry.communicator());
    if (n == 0)
      return std::nullopt;
    const CellId first =
      MPI::min(cells.empty() ? no_cell :
                               *std::min_element(cells.begin(), cells.end()),
               geometry.communicator());
    return concatenate(n,
                       n == 1 ? " cell, near " : " cells, the first near ",
                       to_string(geometry.grid.center(first)));
  }

  template <int dim>
  void
  check_geometry(const Geometry<dim> &geometry, SetupReport &report)
  {
    count_and_measure(geometry, report);

    const std::vector<BlockId> &blocks = geometry.partition.owned_blocks;
    std::vector<Findings>       findings(blocks.size());
    collectively(geometry.communicator(), [&]() {
      check_periodic_faces(geometry);
      for_each_index(blocks.size(), [&](const std::size_t b) {
        const Block<dim> &block = geometry.block(blocks[b]);
        for (std::size_t c = 0; c < block.cells.size(); ++c)
          inspect(geometry, block.cells[c], block.locations[c], findings[b]);
      });
    });

    const auto places = [&](std::vector<CellId> Findings::*list) {
      std::vector<CellId> cells;
      for (const Findings &found : findings)
        cells.insert(cells.end(), (found.*list).begin(), (found.*list).end());
      return describe_cells(geometry, cells);
    };

    const std::optional<std::string> hidden = places(&Findings::hidden);
    if (report.active_cells == 0)
      throw InputError(concatenate(
        geometry.level_set.expression.name(),
        ": the domain is empty. It is where the level set is negative, and ",
        hidden ? "the mesh is too coarse to find it in " + *hidden +
                   ". Refine it, or raise Geometry/Level set degree." :
                 "that is nowhere on this mesh."));

    if (hidden)
      report.warnings.push_back(
        "The mesh misses a feature of the level set in " + *hidden +
        ". Refine it, or raise Geometry/Level set degree.");
    if (const auto where = places(&Findings::divided))
      report.warnings.push_back("A wall divides " + *where +
                                ". Both sides share one polynomial, so the "
                                "solution leaks through. Refine the mesh.");
    if (const auto where = places(&Findings::not_closed))
      report.warnings.push_back(
        "The quadrature fails the divergence theorem in " + *where +
        ". Refine the mesh or, if the level set has a kink there, set "
        "Geometry/Level set degree to 1.");
    if (const auto where = places(&Findings::membranes))
      report.warnings.push_back(
        "The level set is zero between two parts of the domain at " + *where +
        ". That face is a boundary for both sides.");

    double measure = 0.;
    for (const Findings &found : findings)
      measure += found.boundary_measure;
    report.embedded_boundary_measure =
      MPI::sum(measure, geometry.communicator());
  }

  template std::optional<std::string>
  describe_cells(const Geometry<1> &, const std::vector<CellId> &);
  template std::optional<std::string>
  describe_cells(const Geometry<2> &, const std::vector<CellId> &);
  template std::optional<std::string>
  describe_cells(const Geometry<3> &, const std::vector<CellId> &);
  template void
  check_geometry(const Geometry<1> &, SetupReport &);
  template void
  check_geometry(const Geometry<2> &, SetupReport &);
  template void
  check_geometry(const Geometry<3> &, SetupReport &);
} // namespace cutwind
