#include <cutwind/base/text.h>

#include <cutwind/output/tables.h>

#include <cutwind/simulation/tracer/scheme_choice.h>

#include <cutwind/study/convergence.h>
#include <cutwind/study/run.h>

#include <array>
#include <cmath>
#include <iomanip>

namespace cutwind
{
  double
  fitted_order(const std::vector<double> &sizes,
               const std::vector<double> &errors)
  {
    double mean = 0.;
    for (const double h : sizes)
      mean += std::log(h) / static_cast<double>(sizes.size());

    double covariance = 0.;
    double variance   = 0.;
    for (std::size_t i = 0; i < sizes.size(); ++i)
      {
        const double x = std::log(sizes[i]) - mean;
        covariance += x * std::log(errors[i]);
        variance += x * x;
      }
    return covariance / variance;
  }

  std::string
  mesh_folder(const unsigned int cells)
  {
    return "cells-" + std::to_string(cells);
  }

  Summary
  run_convergence(const ParameterFile &file,
                  Variation            variation,
                  const StudyOptions  &options,
                  Folder              &folder)
  {
    const std::array<std::string, 3> norms = {{"L1", "L2", "Linf"}};
    std::string                      table = csv_line(
      {"cells", "h", "dofs", "steps", norms[0], norms[1], norms[2], "folder"});
    folder.log("   cells   unknowns    steps         L1  order         L2  "
               "order       Linf  order");

    std::vector<double>                sizes;
    std::array<std::vector<double>, 3> errors;
    Summary                            finest;
    std::string                        better_scheme;
    const std::vector<unsigned int>    meshes =
      file.parameters(variation).study.cells;
    for (const unsigned int cells : meshes)
      {
        variation.cells             = cells;
        const Parameters parameters = file.parameters(variation);
        Folder           member(folder.path / mesh_folder(cells),
                      file.resolved(variation),
                      nullptr,
                      options.communicator,
                      &folder);
        const RunResult  result = run(file, variation, options, member);
        if (parameters.discretization.degree == 3 &&
            parameters.problem.inflow.depends_on_time())
          better_scheme = scheme_of(parameters).consistent_variant;

        const double h =
          (parameters.mesh.upper_corner[0] - parameters.mesh.lower_corner[0]) /
          cells;
        if (sizes.empty() || h < *std::min_element(sizes.begin(), sizes.end()))
          finest = result.summary;

        std::vector<std::string>    fields = {std::to_string(cells),
                                              exact_text(h),
                                              std::to_string(result.report.dofs),
                                              std::to_string(result.report.steps)};
        std::string                 line   = concatenate(std::setw(8),
                                       cells,
                                       std::setw(11),
                                       result.report.dofs,
                                       std::setw(9),
                                       result.report.steps);
        const std::array<double, 3> values = {
          {result.errors.value().l1, result.errors->l2, result.errors->linf}};
        for (std::size_t n = 0; n < norms.size(); ++n)
          {
            line += concatenate(std::scientific,
                                std::setprecision(3),
                                std::setw(11),
                                values[n]);
            line += sizes.empty() ?
                      "       " :
                      concatenate(std::fixed,
                                  std::setprecision(2),
                                  std::setw(7),
                                  fitted_order({sizes.back(), h},
                                               {errors[n].back(), values[n]}));
            errors[n].push_back(values[n]);
            fields.push_back(exact_text(values[n]));
          }
        sizes.push_back(h);
        fields.push_back(mesh_folder(cells));
        table += csv_line(fields);
        folder.log(line);
      }

    std::string line = "Least-squares orders:";
    for (std::size_t n = 0; n < norms.size(); ++n)
      {
        const double order = fitted_order(sizes, errors[n]);
        finest.add("orders." + norms[n], order);
        line += concatenate(n == 0 ? " " : ", ",
                            norms[n],
                            " ",
                            std::fixed,
                            std::setprecision(2),
                            order);
      }
    folder.log(line);
    if (!better_scheme.empty() && fitted_order(sizes, errors[2]) < 3.4)
      folder.log("Note: With " + scheme_of(file.parameters(variation)).name +
                 ", inflow data that changes in time lowers the order on fine "
                 "meshes. Time stepping/Scheme = " +
                 better_scheme + " keeps it.");
    folder.save_log();
    folder.write("convergence.csv", table);
    folder.write("summary.json", finest.json());
    return finest;
  }
} // namespace cutwind
