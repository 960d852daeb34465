#include <cutwind/base/collective.h>
#include <cutwind/base/names.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/output/tables.h>

#include <cutwind/study/openings.h>
#include <cutwind/study/openings_proposal.h>

#include <iomanip>

namespace cutwind
{

  namespace
  {
    /// As it is written in a list of parts.
    template <int dim>
    std::string
    spelling_of(const Landmark<dim> &part)
    {
      return part.kind == "solid" ? spell_name(part.text) : part.text;
    }

    /// The rule on the element's faces in one side of the box, with global
    /// points.
    template <int dim>
    Rule<dim>
    rule_on_box(const Geometry<dim> &geometry,
                const ElementId      element,
                const unsigned int   side)
    {
      Rule<dim> result;
      for (const Face<dim> &face : geometry.faces(element))
        if (face.kind == Face<dim>::Kind::box && face.side == side)
          {
            const FaceRule<dim> rule = geometry.rule(element, face, 1);
            for (std::size_t q = 0; q < rule.size(); ++q)
              {
                result.points.push_back(geometry.grid.origin(element) +
                                        rule.points[q]);
                result.weights.push_back(rule.weights[q]);
              }
          }
      return result;
    }

    /// Collective. The fluid on a side of the box. Its centre is the centroid,
    /// or if that is solid, a point of a large face nearby.
    template <int dim>
    Landmark<dim>
    side_landmark(const Geometry<dim> &geometry, const unsigned int side)
    {
      const Grid<dim>   &grid = geometry.grid;
      const unsigned int axis = side / 2;

      std::vector<std::pair<ElementId, Rule<dim>>> faces;
      std::vector<double>                          moments(dim + 1);
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : geometry.owned_elements())
          if (!grid.neighbor(element, side))
            if (Rule<dim> rule = rule_on_box(geometry, element, side);
                rule.measure() > 0.)
              {
                for (unsigned int d = 0; d < dim; ++d)
                  moments[d] += rule.measure() * rule.centroid()[d];
                moments[dim] += rule.measure();
                faces.emplace_back(element, std::move(rule));
              }
      });
      dealii::Utilities::MPI::sum(moments, geometry.communicator(), moments);

      Landmark<dim> result{side_name(side), "side", {}, moments[dim]};
      if (result.area <= 0.)
        return result;
      for (unsigned int d = 0; d < dim; ++d)
        result.center[d] = moments[d] / result.area;

      Largest best;
      for (const auto &[element, rule] : faces)
        best.include(
          {rule.measure() /
             (grid.h.norm() + rule.centroid().distance(result.center)),
           element});
      best = best.over_ranks(geometry.communicator());

      const auto is_fluid = [&](Point<dim> point) {
        point[axis] += (side % 2 == 0 ? 1e-3 : -1e-3) * grid.h[axis];
        return geometry.shape.contains(point);
      };
      collectively(geometry.communicator(), [&]() {
        const Rule<dim> rule = rule_on_box(geometry, best.element, side);
        if (!is_fluid(result.center))
          result.center = rule.centroid();
        if (!is_fluid(result.center))
          result.center = rule.points[std::max_element(rule.weights.begin(),
                                                       rule.weights.end()) -
                                      rule.weights.begin()];
      });
      result.center[axis] =
        (side % 2 == 0 ? grid.lower_corner : grid.upper_corner)[axis];
      return result;
    }

    /// Collective.
    template <int dim>
    double
    area_of_boundary(const Geometry<dim> &geometry)
    {
      double area = 0.;
      collectively(geometry.communicator(), [&]() {
        for (const ElementId element : geometry.owned_elements())
          {
            if (const CutElement<dim> *cut = geometry.cut_element(element))
              area += cut->surface_measure;
            for (const Face<dim> &face : geometry.faces(element))
              if (!face.is_interior() && face.is_on_side())
                area += geometry.rule(element, face, 1).measure();
          }
      });
      return dealii::Utilities::MPI::sum(area, geometry.communicator());
    }
  } // namespace

  template <int dim>
  Openings<dim>::Openings(const Geometry<dim> &geometry)
    : shape(geometry.shape)
    , openings(shape.landmarks())
  {
    if (!openings.empty())
      boundary_area = area_of_boundary(geometry);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (const Landmark<dim> fluid = side_landmark(geometry, side);
          fluid.area > 0.)
        openings.push_back(fluid);
  }

  template <int dim>
  std::string
  Openings<dim>::table() const
  {
    std::string table =
      "part,kind," + std::string("x,y,z,", 2 * std::size_t{dim}) + "area\n";
    for (const auto &opening : openings)
      {
        std::vector<std::string> fields = {spelling_of(opening), opening.kind};
        for (unsigned int d = 0; d < dim; ++d)
          fields.push_back(exact_text(opening.center[d]));
        fields.push_back(exact_text(opening.area));
        table += csv_line(fields);
      }
    return table;
  }

  template <int dim>
  std::string
  Openings<dim>::suggestion() const
  {
    const auto list = [](const Landmarks &parts) {
      std::vector<std::string> texts;
      for (const auto &part : parts)
        texts.push_back(spelling_of(part));
      return join(texts, "; ");
    };
    const Proposal<dim> proposal =
      propose_openings(shape, openings, boundary_area);
    return proposal.reason + "\n\nsubsection Boundaries\n  set Inlets  = " +
           list(proposal.inlets) +
           "\n  set Outlets = " + list(proposal.outlets) + "\nend\n";
  }

  template <int dim>
  void
  Openings<dim>::log(Folder &folder) const
  {
    std::size_t width = 4;
    for (const auto &opening : openings)
      width = std::max(width, spelling_of(opening).size());
    const auto log_row = [&](const auto &number,
                             const auto &part,
                             const auto &kind,
                             const auto &area,
                             const auto &center) {
      folder.log(concatenate(std::setw(4),
                             number,
                             "  ",
                             std::left,
                             std::setw(static_cast<int>(width) + 2),
                             part,
                             std::setw(11),
                             kind,
                             std::setw(13),
                             area,
                             center));
    };

    if (!openings.empty())
      {
        folder.log("\nThese parts may serve as inlets and outlets:\n");
        log_row("", "Part", "Kind", dim == 2 ? "Length" : "Area", "Centre");
      }
    for (std::size_t i = 0; i < openings.size(); ++i)
      log_row(i + 1,
              spelling_of(openings[i]),
              openings[i].kind,
              openings[i].area,
              text_of(openings[i].center));

    if (openings.size() < 2)
      folder.log("\nA flow needs an inlet and an outlet. Name them as in "
                 "\"set Inlets = where x < 0.1\", in subsection Boundaries.");
    else
      folder.log("\nPaste this into the parameter file, and move the parts "
                 "as the flow should go.\n" +
                 suggestion());
  }

  template <int dim>
  std::string
  Openings<dim>::text_of(const Point<dim> &point) const
  {
    const double size =
      shape.grid.upper_corner.distance(shape.grid.lower_corner);
    const int digits =
      6 + static_cast<int>(std::log10(std::max(1., point.norm() / size)));
    std::string text;
    for (unsigned int d = 0; d < dim; ++d)
      text +=
        concatenate(d == 0 ? "(" : ", ", std::setprecision(digits), point[d]);
    return text + ")";
  }

  CUTWIND_INSTANTIATE(class Openings);
} // namespace cutwind
