#include <cutwind/base/text.h>

#include <cutwind/flow/flow.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/output/progress.h>
#include <cutwind/output/quantities.h>
#include <cutwind/output/tables.h>

#include <cutwind/study/partial_studies.h>
#include <cutwind/study/report.h>
#include <cutwind/study/snapshots.h>

#include <iomanip>

namespace cutwind
{
  namespace
  {
    template <int dim>
    using Landmarks = std::vector<typename Sampler<dim>::Landmark>;

    /// The shape's own landmarks, and the sides of the box that it touches.
    template <int dim>
    Landmarks<dim>
    find_openings(const Geometry<dim> &geometry)
    {
      Landmarks<dim> openings;
      if (geometry.sampler)
        openings = geometry.sampler->landmarks();

      const Grid<dim>          &grid  = geometry.grid;
      const std::vector<double> areas = measures_on_box(geometry);
      for (unsigned int side = 0; side < 2 * dim; ++side)
        if (areas[side] > 0.)
          {
            Point<dim> center = (grid.lower_corner + grid.upper_corner) / 2.;
            center[side / 2] =
              (side % 2 == 0 ? grid.lower_corner : grid.upper_corner)[side / 2];
            openings.push_back({side_name(side), "side", center, areas[side]});
          }
      return openings;
    }

    template <int dim>
    std::string
    table_of(const Landmarks<dim> &openings)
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

    /// Lines for the parameter file, with the largest opening of the first kind
    /// as the inlet. They are a start, for the user to edit.
    template <int dim>
    std::string
    suggestion(const Landmarks<dim> &openings)
    {
      // Of the sides, a sample is commonly crossed between two opposite ones.
      const auto is_side = [](const auto &opening) {
        return opening.kind == "side";
      };
      Landmarks<dim> chosen;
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
      return "subsection Boundaries\n  set Inlets  = " + chosen[0].text +
             "\n  set Outlets = " + outlets + "\nend\n";
    }

    template <int dim>
    void
    log_openings(const Landmarks<dim> &openings, Folder &folder)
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
                to_string(openings[i].center));

      if (openings.size() < 2)
        folder.log("\nA flow needs an inlet and an outlet. Name them as in "
                   "\"set Inlets = where x < 0.1\", in subsection Boundaries.");
      else
        folder.log("\nPaste this into the parameter file, and move the parts "
                   "as the flow should go:\n\n" +
                   suggestion<dim>(openings));
    }

    /// Writes the VTU file and the summary, which both studies end with.
    template <int dim>
    Summary
    finish(const Parameters  &parameters,
           const SetupReport &report,
           const Stopwatch   &stopwatch,
           const std::string &stem,
           VtuWriter<dim>     writer,
           Folder            &folder)
    {
      const double setup_seconds = stopwatch.seconds();
      write_vtu_files(
        folder,
        stem,
        [&](std::ostream &out) { writer.write(out); },
        [&](std::ostream &out, const std::vector<std::string> &files) {
          writer.write_record(out, files);
        });
      const double output_seconds = stopwatch.seconds() - setup_seconds;

      Summary summary =
        summarize_setup(parameters, report, folder.communicator);
      add_setup_seconds(report, setup_seconds, summary);
      summary.add("seconds.output", output_seconds);
      folder.log("Took:    " + duration_text(setup_seconds) + " for set-up, " +
                 duration_text(output_seconds) + " for output");
      folder.save_log();
      folder.write("summary.json", summary.json());
      return summary;
    }

    template <int dim>
    Summary
    run_geometry_in(Parameters parameters, Folder &folder)
    {
      const Stopwatch stopwatch;
      parameters.boundaries = {};
      SetupReport         report;
      const Geometry<dim> geometry(parameters, folder.communicator);
      check_geometry(geometry, report);
      const Landmarks<dim> openings = find_openings(geometry);

      log_setup(parameters, report, folder);
      log_openings<dim>(openings, folder);
      folder.claim();
      folder.write("openings.csv", table_of<dim>(openings));
      return finish(parameters,
                    report,
                    stopwatch,
                    "geometry",
                    VtuWriter<dim>(geometry,
                                   1,
                                   {PointData<dim>::volume_fraction(geometry)}),
                    folder);
    }

    template <int dim>
    Summary
    run_flow_in(const Parameters &parameters, Folder &folder)
    {
      const Stopwatch     stopwatch;
      SetupReport         report;
      const Geometry<dim> geometry(parameters, folder.communicator);
      check_geometry(geometry, report);
      const Band       band(geometry);
      const Space<dim> space(geometry, parameters.discretization.degree);
      const auto velocity = make_velocity(parameters, space, band, report);

      log_setup(parameters, report, folder);
      folder.claim();
      return finish(parameters,
                    report,
                    stopwatch,
                    "flow",
                    VtuWriter<dim>(geometry,
                                   parameters.flow.degree,
                                   PointData<dim>::of_flow(geometry,
                                                           *velocity->field)),
                    folder);
    }
  } // namespace

  Summary
  run_geometry(const Parameters &parameters, Folder &folder)
  {
    return std::array{run_geometry_in<1>,
                      run_geometry_in<2>,
                      run_geometry_in<3>}
      .at(parameters.dimension - 1)(parameters, folder);
  }

  Summary
  run_flow(const Parameters &parameters, Folder &folder)
  {
    return std::array{run_flow_in<1>, run_flow_in<2>, run_flow_in<3>}.at(
      parameters.dimension - 1)(parameters, folder);
  }
} // namespace cutwind
