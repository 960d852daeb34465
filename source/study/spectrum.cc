#include <cutwind/base/table.h>
#include <cutwind/base/text.h>

#include <cutwind/linalg/dense.h>

#include <cutwind/time/integrator.h>

#include <cutwind/output/progress.h>
#include <cutwind/output/tables.h>

#include <cutwind/study/report.h>
#include <cutwind/study/resources.h>
#include <cutwind/study/spectrum.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>

#include <algorithm>
#include <complex>

namespace cutwind
{
  namespace
  {
    using Complex = std::complex<double>;

    /// The groups of unknowns that depend on one another. In their order the
    /// matrix is block triangular.
    std::vector<std::vector<std::size_t>>
    coupled_groups(const Matrix &matrix)
    {
      boost::adjacency_list<> graph(matrix.m());
      for (std::size_t i = 0; i < matrix.m(); ++i)
        for (std::size_t j = 0; j < matrix.n(); ++j)
          if (matrix(i, j) != 0.)
            boost::add_edge(i, j, graph);

      std::vector<std::size_t>              group_of(matrix.m());
      std::vector<std::vector<std::size_t>> groups(
        boost::strong_components(graph, group_of.data()));
      for (std::size_t i = 0; i < matrix.m(); ++i)
        groups[group_of[i]].push_back(i);
      return groups;
    }

    /// Equal cells along a streamline share an eigenvalue with a single
    /// eigenvector. Taken from the whole matrix, m such cells would turn
    /// round-off e into an error e^(1/m).
    std::vector<Complex>
    eigenvalues_of(const Matrix &matrix)
    {
      std::vector<Complex> values;
      for (const std::vector<std::size_t> &group : coupled_groups(matrix))
        {
          dealii::LAPACKFullMatrix<double> block(group.size());
          for (std::size_t i = 0; i < group.size(); ++i)
            for (std::size_t j = 0; j < group.size(); ++j)
              block(i, j) = matrix(group[i], group[j]);
          block.compute_eigenvalues();
          for (std::size_t i = 0; i < group.size(); ++i)
            values.push_back(block.eigenvalue(i));
        }
      std::sort(values.begin(),
                values.end(),
                [](const Complex a, const Complex b) {
                  return std::pair(a.real(), a.imag()) <
                         std::pair(b.real(), b.imag());
                });
      return values;
    }

    /// The coefficients of an explicit scheme's stability polynomial, by the
    /// discrete Fourier transform of its values on the unit circle.
    std::vector<double>
    stability_polynomial(const Simulation &simulation)
    {
      const unsigned int  n = simulation.report().stages + 1;
      std::vector<double> coefficients(n, 1.);

      // Every consistent scheme starts with 1 + z.
      for (unsigned int power = 2; power < n; ++power)
        {
          Complex sum;
          for (unsigned int j = 0; j < n; ++j)
            sum += simulation.amplification(std::polar(1., 2. * M_PI * j / n)) *
                   std::polar(1., -2. * M_PI * j * power / n);
          coefficients[power] = sum.real() / n;
        }
      return coefficients;
    }

    /// B^-1 C = R(Z) for Z = dt L.
    Matrix
    matrix_of_one_step(const Matrix     &z,
                       const Simulation &simulation,
                       const double      theta)
    {
      const Matrix identity = Matrix::identity(z.m());
      Matrix       result;
      if (find_by_name(schemes(), simulation.report().scheme).is_implicit)
        {
          Matrix implicit_part = identity;
          accumulate(implicit_part, -theta, z);
          implicit_part.gauss_jordan();
          result = identity;
          accumulate(result, 1. - theta, z);

          // The two commute, and the product is quick if the sparse one comes
          // first.
          return multiply(result, implicit_part);
        }

      const std::vector<double> coefficients = stability_polynomial(simulation);
      for (auto coefficient = coefficients.rbegin();
           coefficient != coefficients.rend();
           ++coefficient)
        {
          result = multiply(z, result);
          accumulate(result, *coefficient, identity);
        }
      return result;
    }

    std::string
    amplification_table(const std::vector<Complex> &points,
                        const Simulation           &simulation)
    {
      std::string table = "real,imag,amplification\n";
      for (const Complex z : points)
        table += csv_line({exact_text(z.real()),
                           exact_text(z.imag()),
                           exact_text(std::abs(simulation.amplification(z)))});
      return table;
    }

    /// A lattice that covers the region, as far as it is bounded.
    std::vector<Complex>
    region_lattice(const Simulation &simulation)
    {
      double reach = 2.;
      while (reach < 20. && std::abs(simulation.amplification(-reach)) <= 1.)
        reach += 0.5;
      reach = reach < 20. ? 1.2 * reach : 6.;

      constexpr int        n = 60;
      std::vector<Complex> points;
      for (int j = -n; j <= n; ++j)
        for (int i = -n; i <= n; ++i)
          points.emplace_back(reach * (0.65 * i / n - 0.35), reach * j / n);
      return points;
    }
  } // namespace

  Summary
  run_spectrum(const Parameters   &parameters,
               const StudyOptions &options,
               Folder             &folder)
  {
    const Stopwatch stopwatch;
    const auto      simulation =
      Simulation::create(parameters, options.communicator, options.terms);
    const SetupReport &report = simulation->report();
    check_spectrum_size(static_cast<double>(report.dofs));
    log_setup(parameters, report, folder);
    folder.claim();

    const Matrix z(report.dofs, report.dofs, simulation->step_matrix().data());
    const double setup_seconds             = stopwatch.seconds();
    const std::vector<Complex> eigenvalues = eigenvalues_of(z);

    double        radius                = 0.;
    double        largest_amplification = 0.;
    std::uint64_t n_outside             = 0;
    for (const Complex value : eigenvalues)
      {
        const double amplification = std::abs(simulation->amplification(value));
        radius                     = std::max(radius, std::abs(value));
        largest_amplification = std::max(largest_amplification, amplification);
        n_outside += amplification > 1. + 1e-9 ? 1 : 0;
      }

    Summary summary = summarize_setup(parameters, report, folder);
    summary.add("spectrum.radius", radius);
    summary.add("spectrum.largest_amplification", largest_amplification);
    summary.add_count("spectrum.outside_region", n_outside);
    folder.log(concatenate(std::setprecision(7),
                           "Spectrum: radius ",
                           radius,
                           ", largest amplification ",
                           largest_amplification,
                           ", ",
                           n_outside,
                           " of ",
                           report.dofs,
                           " eigenvalues outside the stability region"));

    if (parameters.discretization.degree == 0)
      {
        const Matrix step =
          matrix_of_one_step(z, *simulation, parameters.time_stepping.theta);
        const double smallest =
          *std::min_element(&step(0, 0), &step(0, 0) + step.m() * step.n());
        summary.add("spectrum.smallest_step_entry", smallest);
        folder.log(concatenate("One step: the smallest entry of its matrix is ",
                               smallest,
                               smallest < -1e-13 ? ", so it is not monotone" :
                                                   ", so it is monotone"));
      }

    const double solved_seconds = stopwatch.seconds();
    folder.write("eigenvalues.csv",
                 amplification_table(eigenvalues, *simulation));
    folder.write("stability_region.csv",
                 amplification_table(region_lattice(*simulation), *simulation));
    add_setup_seconds(report, setup_seconds, summary);
    summary.add("seconds.stepping", solved_seconds - setup_seconds);
    summary.add("seconds.output", stopwatch.seconds() - solved_seconds);
    folder.save_log();
    folder.write("summary.json", summary.json());
    return summary;
  }
} // namespace cutwind
