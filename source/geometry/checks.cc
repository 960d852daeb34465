#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/text.h>

#include <cutwind/geometry/checks.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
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
      report.divided_cells =
        MPI::sum<std::uint64_t>(std::count_if(cut.begin(),
                                              cut.end(),
                                              [](const ElementId element) {
                                                return piece_of(element) == 1;
                                              }),
                                communicator);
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
    geometry.shape->check(geometry, report);
    if (geometry.boundary_warning)
      report.warnings.push_back(*geometry.boundary_warning);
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
  check_named_parts(const Geometry<dim> &geometry)
  {
    const Boundary &boundary = geometry.boundary;
    if (boundary.named.empty())
      return;

    std::vector<unsigned int> n_faces(boundary.named.size());
    collectively(geometry.communicator(), [&]() {
      for (const ElementId element : geometry.owned_elements())
        for (const Face<dim> &face : geometry.faces(element))
          if (const Boundary::Part &part = boundary.parts[face.part];
              !face.is_interior())
            {
              if (part.role != Boundary::Role::unnamed)
                n_faces[part.name] = 1;
              if (part.fixed)
                n_faces[*part.fixed] = 1;
            }
    });
    MPI::max(n_faces, geometry.communicator(), n_faces);
    const std::size_t missing =
      std::find(n_faces.begin(), n_faces.end(), 0U) - n_faces.begin();
    if (missing == n_faces.size())
      return;

    std::vector<std::string>  existing;
    const std::vector<double> measures = measures_on_box(geometry);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (measures[side] > 0.)
        existing.push_back(side_name(side));
    if (geometry.sampler)
      for (const auto &landmark : geometry.sampler->landmarks())
        existing.push_back(landmark.text);

    constexpr std::size_t most_listed = 20;
    std::string           list;
    for (std::size_t i = 0; i < std::min(existing.size(), most_listed); ++i)
      list += (i == 0 ? "" : "; ") + existing[i];
    throw InputError(
      boundary.named[missing].origin + ": \"" + boundary.named[missing].text +
      "\" matches no part of the boundary" +
      (missing > 0 ? " that is not named already. " : ". ") +
      (list.empty() ?
         "The domain touches no side of the box, so use \"where EXPRESSION\"" :
         "These exist: " + list +
           (existing.size() > most_listed ? "; ..." : "")) +
      ". Study/Kind = geometry shows them.");
  }

  template std::vector<double>
  measures_on_box(const Geometry<1> &);
  template std::vector<double>
  measures_on_box(const Geometry<2> &);
  template std::vector<double>
  measures_on_box(const Geometry<3> &);
  template void
  check_named_parts(const Geometry<1> &);
  template void
  check_named_parts(const Geometry<2> &);
  template void
  check_named_parts(const Geometry<3> &);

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
