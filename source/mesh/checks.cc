#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/names.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/mesh/checks.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <iomanip>
#include <limits>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    template <int dim>
    double
    embedded_boundary_measure(const Geometry<dim> &geometry)
    {
      double measure = 0.;
      for (const BrickId id : geometry.partition.owned_bricks)
        {
          const Brick<dim> &brick = geometry.brick(id);
          for (std::size_t c = 0; c < brick.locations.size(); ++c)
            for (const ElementId element :
                 geometry.elements_in(*geometry.grid.cell_at(brick.index(c))))
              {
                if (const CutElement<dim> *cut = geometry.cut_element(element))
                  measure += cut->surface_measure;
                for (const Face<dim> &face : geometry.faces(element))
                  if (face.kind == Face<dim>::Kind::embedded &&
                      face.is_on_side())
                    measure += geometry.rule(element, face, 1).measure();
              }
        }
      return MPI::sum(measure, geometry.communicator());
    }

    /// The thickness is 2 V / A in 2D and 4 V / A in 3D, and at most that of
    /// the box. It is measured by the longest edge of a cell.
    template <int dim>
    std::optional<double>
    cells_across(const Grid<dim> &grid, const SetupReport &report)
    {
      if (dim == 1 || report.embedded_boundary_measure == 0.)
        return std::nullopt;
      double cells = std::numeric_limits<double>::infinity();
      for (unsigned int d = 0; d < dim; ++d)
        {
          cells = std::min(cells,
                           2. * (dim - 1) * report.domain_volume /
                             (report.embedded_boundary_measure * grid.h[d]));
          if (!grid.periodic[d])
            cells = std::min<double>(cells, grid.n_cells[d]);
        }
      return cells;
    }

    template <int dim>
    void
    count_and_measure(const Geometry<dim> &geometry, SetupReport &report)
    {
      const std::vector<ElementId> &all      = geometry.owned_elements();
      const std::vector<ElementId>  cut      = geometry.cut_elements(0);
      double                        smallest = 1.;
      auto fractions = static_cast<double>(all.size() - cut.size());
      for (const ElementId element : cut)
        {
          smallest = std::min(smallest, geometry.volume_fraction(element));
          fractions += geometry.volume_fraction(element);
        }

      MPI_Comm   communicator = geometry.communicator();
      const auto count_cells  = [&](const std::vector<ElementId> &elements) {
        return MPI::sum<std::uint64_t>(std::lower_bound(elements.begin(),
                                                        elements.end(),
                                                        element_id(0, 1)) -
                                         elements.begin(),
                                       communicator);
      };
      report.active_cells             = count_cells(all);
      report.cut_cells                = count_cells(cut);
      report.smallest_volume_fraction = MPI::min(smallest, communicator);
      report.domain_volume =
        MPI::sum(fractions, communicator) * product(geometry.grid.h);
      report.embedded_boundary_measure = embedded_boundary_measure(geometry);
      report.porosity =
        report.domain_volume /
        product(geometry.grid.upper_corner - geometry.grid.lower_corner);
      report.cells_across = cells_across(geometry.grid, report);
      report.divided_cells =
        MPI::sum<std::uint64_t>(std::count_if(cut.begin(),
                                              cut.end(),
                                              [](const ElementId element) {
                                                return piece_of(element) == 1;
                                              }),
                                communicator);
    }

    /// How the faces on the cells' sides, each of which belongs to one part as
    /// a whole, meet a named part of the boundary.
    struct Coverage
    {
      double taken = 0.;
      double meant = 0.;
    };

    /// Collective. One for each named part. A face within a cell counts as met.
    template <int dim>
    std::vector<Coverage>
    coverages(const Geometry<dim> &geometry)
    {
      const Boundary     &boundary = geometry.boundary;
      std::vector<double> areas(2 * boundary.named.size());
      const auto          add = [&](const unsigned int number,
                           const unsigned int column,
                           const double       area) {
        const Boundary::Part &part = boundary.parts[number];
        if (part.role != Boundary::Role::unnamed)
          areas[2 * part.name + column] += area;
        if (part.fixed)
          areas[2 * *part.fixed + column] += area;
      };
      const bool has_conditions =
        std::any_of(boundary.named.begin(),
                    boundary.named.end(),
                    [](const auto &part) {
                      return part.kind == BoundaryPart::Kind::where;
                    });

      const auto visit = [&](const ElementId element, const Face<dim> &face) {
        if (!face.is_on_side() || !has_conditions)
          {
            const double area =
              face.is_on_side() ?
                geometry.rule(element, face, 1).measure() :
                geometry.cut_element(element)->surface_measure;
            add(face.part, 0, area);
            add(face.part, 1, area);
            return;
          }
        const FaceRule<dim> rule =
          geometry.rule(element, face, dim == 3 ? 4 : 12);
        add(face.part, 0, rule.measure());
        for (std::size_t q = 0; q < rule.size(); ++q)
          add(boundary.part_at(
                to_coordinates(geometry.grid.origin(element) + rule.points[q]),
                face.kind == Face<dim>::Kind::box ? std::optional(face.side) :
                                                    std::nullopt),
              1,
              rule.weights[q]);
      };
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : geometry.owned_elements())
          for (const Face<dim> &face : geometry.faces(element))
            if (!face.is_interior())
              visit(element, face);
      });
      MPI::sum(areas, geometry.communicator(), areas);

      std::vector<Coverage> result;
      for (std::size_t n = 0; n < boundary.named.size(); ++n)
        result.push_back({areas[2 * n], areas[2 * n + 1]});
      return result;
    }
  } // namespace

  template <int dim>
  std::optional<std::string>
  describe_cells(const Geometry<dim>       &geometry,
                 const std::vector<CellId> &cells)
  {
    const auto n =
      MPI::sum<std::uint64_t>(cells.size(), geometry.communicator());
    if (n == 0)
      return std::nullopt;

    Largest first;
    for (const CellId cell : cells)
      first.include({1., cell});
    return concatenate(n,
                       n == 1 ? " cell, near " : " cells, the first near ",
                       to_string(geometry.grid.center(
                         first.over_ranks(geometry.communicator()).element)));
  }

  template <int dim>
  void
  check_geometry(const Geometry<dim> &geometry, SetupReport &report)
  {
    count_and_measure(geometry, report);
    geometry.shape.check(geometry, report);
  }

  template <int dim>
  std::vector<double>
  measures_on_box(const Geometry<dim> &geometry)
  {
    std::vector<double> measures(2 * dim);
    collectively(geometry.communicator(), [&]() {
      for (const ElementId element : geometry.owned_elements())
        if (geometry.grid.is_at_box(element))
          for (const Face<dim> &face : geometry.faces(element))
            if (face.kind == Face<dim>::Kind::box)
              measures[face.side] += geometry.rule(element, face, 1).measure();
    });
    MPI::sum(measures, geometry.communicator(), measures);
    return measures;
  }

  template <int dim>
  void
  check_named_parts(const Geometry<dim> &geometry, SetupReport &report)
  {
    const Boundary &boundary = geometry.boundary;
    if (boundary.named.empty())
      return;

    const std::vector<Coverage> covered = coverages(geometry);
    std::size_t                 missing = 0;
    for (; missing < covered.size(); ++missing)
      {
        const auto [taken, meant] = covered[missing];
        const auto &part          = boundary.named[missing];
        if (taken == 0. && meant > 0.)
          throw InputError(part.origin + ": \"" + printable(part.text) +
                           "\" is narrower than a face of the mesh, and holds "
                           "the centre of none. Refine the mesh.");
        if (taken == 0.)
          break;
        if (part.kind == BoundaryPart::Kind::where &&
            std::abs(taken - meant) > 0.05 * meant)
          report.warnings.push_back(concatenate(
            part.origin,
            ": \"",
            part.text,
            "\" measures about ",
            std::setprecision(2),
            meant,
            ", but is taken as whole faces of the mesh, which measure ",
            taken,
            ". Put its ends on grid lines, or refine the mesh."));
      }
    if (missing == covered.size())
      return;

    std::vector<std::string>  existing;
    const std::vector<double> measures = measures_on_box(geometry);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (measures[side] > 0.)
        existing.push_back(side_name(side));
    for (const auto &landmark : geometry.shape.landmarks())
      existing.push_back(landmark.kind == "solid" ? spell_name(landmark.text) :
                                                    landmark.text);

    // A flow through a side that is all solid is blocked, and no slip of the
    // pen.
    if (const BoundaryPart &part = boundary.named[missing];
        part.kind == BoundaryPart::Kind::side && measures[part.side] == 0. &&
        missing < boundary.n_inlets + boundary.n_outlets)
      throw NoPath(part.origin + ": no path through the fluid reaches \"" +
                   part.text + "\", so nothing can flow. " +
                   (existing.empty() ?
                      "" :
                      "These exist: " + join(existing, "; ") + ". ") +
                   "Study/Kind = geometry shows the shape.");
    refuse_part(boundary.named[missing],
                missing > 0 ? "the boundary that is not named already" :
                              "the boundary",
                existing);
  }

  CUTWIND_INSTANTIATE_FUNCTION(measures_on_box);
  CUTWIND_INSTANTIATE_FUNCTION(check_named_parts);

  CUTWIND_INSTANTIATE_FUNCTION(describe_cells);
  CUTWIND_INSTANTIATE_FUNCTION(check_geometry);
} // namespace cutwind
