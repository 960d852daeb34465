#include <cutwind/base/text.h>

#include <cutwind/mesh/checks.h>

#include <cutwind/output/tables.h>

#include <cutwind/study/openings.h>

#include <boost/algorithm/string/predicate.hpp>

#include <iomanip>

namespace cutwind
{
  template <int dim>
  Openings<dim>::Openings(const Geometry<dim> &geometry)
    : grid(geometry.grid)
  {
    openings = geometry.shape.landmarks();

    const std::vector<double> areas = measures_on_box(geometry);
    for (unsigned int side = 0; side < 2 * dim; ++side)
      if (areas[side] > 0.)
        {
          Point<dim> center = (grid.lower_corner + grid.upper_corner) / 2.;
          center[side / 2] =
            (side % 2 == 0 ? grid.lower_corner : grid.upper_corner)[side / 2];
          openings.push_back({side_name(side), "side", center, areas[side]});
        }
  }

  template <int dim>
  std::string
  Openings<dim>::table() const
  {
    std::string table =
      "part,kind," + std::string("x,y,z,", 2 * std::size_t{dim}) + "area\n";
    for (const auto &opening : openings)
      {
        std::vector<std::string> fields = {opening.text, opening.kind};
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
    const auto called = [&](const std::string &word) {
      std::string list;
      for (const auto &opening : openings)
        if (boost::icontains(opening.text, word))
          list += (list.empty() ? "" : "; ") + opening.text;
      return list;
    };
    const auto lines = [](const std::string &inlets,
                          const std::string &outlets) {
      return "subsection Boundaries\n  set Inlets  = " + inlets +
             "\n  set Outlets = " + outlets + "\nend\n";
    };
    if (!called("inlet").empty() && !called("outlet").empty())
      return lines(called("inlet"), called("outlet"));

    // Of the sides, a sample is commonly crossed between two opposite ones.
    const auto is_side = [](const auto &opening) {
      return opening.kind == "side";
    };
    Landmarks chosen;
    std::copy_if(openings.begin(),
                 openings.end(),
                 std::back_inserter(chosen),
                 [&](const auto &opening) {
                   return opening.kind == openings[0].kind;
                 });
    if (chosen.size() < 2)
      chosen = openings;
    if (is_side(chosen[0]))
      chosen.resize(2);
    else
      std::stable_sort(chosen.begin(),
                       chosen.end(),
                       [](const auto &a, const auto &b) {
                         return a.area > b.area;
                       });

    std::string outlets;
    for (std::size_t i = 1; i < chosen.size(); ++i)
      outlets += (i == 1 ? "" : "; ") + chosen[i].text;
    return lines(chosen[0].text, outlets);
  }

  template <int dim>
  void
  Openings<dim>::log(Folder &folder) const
  {
    std::size_t width = 4;
    for (const auto &opening : openings)
      width = std::max(width, opening.text.size());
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
              openings[i].text,
              openings[i].kind,
              openings[i].area,
              text_of(openings[i].center));

    if (openings.size() < 2)
      folder.log("\nA flow needs an inlet and an outlet. Name them as in "
                 "\"set Inlets = where x < 0.1\", in subsection Boundaries.");
    else
      folder.log("\nPaste this into the parameter file, and move the parts "
                 "as the flow should go:\n\n" +
                 suggestion());
  }

  template <int dim>
  std::string
  Openings<dim>::text_of(const Point<dim> &point) const
  {
    const double size = grid.upper_corner.distance(grid.lower_corner);
    const int    digits =
      6 + static_cast<int>(std::log10(std::max(1., point.norm() / size)));
    std::string text;
    for (unsigned int d = 0; d < dim; ++d)
      text +=
        concatenate(d == 0 ? "(" : ", ", std::setprecision(digits), point[d]);
    return text + ")";
  }

  CUTWIND_INSTANTIATE(class Openings);
} // namespace cutwind
