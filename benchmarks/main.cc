// Times the parts of one problem, on any number of ranks:
//
//   benchmarks FILE THREADS ["Mesh/Cells=512"]... [--benchmark_filter=stage]
//
// scripts/benchmark runs it on several problems and prints the ratios.

#include <cutwind/operator/assembled_operator.h>

#include <cutwind/space/field.h>

#include <cutwind/simulation/tracer/discretization.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <iostream>
#include <numeric>

#include "baselines.h"

namespace cutwind::benchmarks
{
  namespace
  {
    namespace MPI = dealii::Utilities::MPI;

    using Counters = std::function<void(benchmark::UserCounters &)>;

    /// The work is set up only if the filter selects it, and only once. All
    /// ranks report the slowest one's time, so they all stop together.
    void
    add(const std::string           &name,
        const std::function<Work()> &set_up,
        const Counters              &count = {})
    {
      benchmark::RegisterBenchmark(
        name.c_str(),
        [set_up, count, work = Work()](benchmark::State &state) mutable {
          if (!work.run)
            work = set_up();
          work.run();
          while (state.KeepRunning())
            {
              const double start = MPI_Wtime();
              work.run();
              state.SetIterationTime(
                MPI::max(MPI_Wtime() - start, MPI_COMM_WORLD));
            }
          state.counters["dofs"]      = work.dofs;
          state.counters["dofs_rate"] = {
            work.dofs, benchmark::Counter::kIsIterationInvariantRate};
          if (count)
            count(state.counters);
        })
        ->UseManualTime()
        ->Unit(benchmark::kMicrosecond);
    }

    template <int dim>
    class Problem
    {
    public:
      explicit Problem(Parameters parameters)
        : parameters(std::move(parameters))
      {}

      void
      run()
      {
        add(
          "stage",
          [this]() { return stages(); },
          [this](benchmark::UserCounters &counters) {
            counters["stages"] = integrator->n_stages();
          });
        add("step", [this]() { return step(); });
        add("vmult", [this]() { return vmult(); });
        add("stream", [this]() {
          return Work{make_stream(layout().make_vector().size()), dofs()};
        });
        add(
          "exchange",
          [this]() { return exchange(); },
          [this](benchmark::UserCounters &counters) {
            count_messages(counters);
          });

        const unsigned int degree = parameters.discretization.degree;
        if (dim == 2 && degree % 2 == 1)
          add("matrix_free", [this, degree]() {
            return make_matrix_free(degree, parameters.mesh.cells[0]);
          });

        if (MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
          benchmark::RunSpecifiedBenchmarks();
        else
          {
            std::ostream               nowhere(nullptr);
            benchmark::ConsoleReporter reporter;
            reporter.SetOutputStream(&nowhere);
            reporter.SetErrorStream(&nowhere);
            benchmark::RunSpecifiedBenchmarks(&reporter);
          }
        benchmark::ClearRegisteredBenchmarks();
      }

    private:
      const Discretization<dim> &
      discretization()
      {
        if (!built)
          built = std::make_unique<const Discretization<dim>>(
            domain.emplace(parameters, MPI_COMM_WORLD));
        return *built;
      }

      const Layout &
      layout()
      {
        return *discretization().layout;
      }

      double
      dofs()
      {
        return static_cast<double>(discretization().report.dofs);
      }

      /// All stages of a step, without limiter and statistics. Each has the cut
      /// band, the inflow data, the boundary fluxes and the update.
      Work
      stages()
      {
        const Discretization<dim> &d = discretization();
        solution                     = layout().make_vector();
        project(d.space, layout(), d.initial_rules, solution);
        integrator = d.make_integrator();
        return {[this, time = 0.]() mutable {
                  integrator->advance(solution, time, built->report.time_step);
                  time += built->report.time_step;
                },
                dofs() * integrator->n_stages()};
      }

      /// A step as a run takes it.
      Work
      step() const
      {
        const std::shared_ptr simulation = Simulation::create(parameters);
        return {[simulation]() { simulation->advance(); },
                static_cast<double>(simulation->report().dofs)};
      }

      Work
      vmult()
      {
        const std::shared_ptr assembled = discretization().assemble_matrix();
        auto                  source    = assembled->make_global_vector();
        source                          = 1.;
        return {[assembled, source, result = source]() mutable {
                  assembled->matrix.vmult(result, source);
                },
                dofs()};
      }

      Work
      exchange()
      {
        return {[this, vector = layout().make_vector()]() mutable {
                  layout().update_ghosts(vector);
                },
                dofs()};
      }

      /// Those of the rank that sends most.
      void
      count_messages(benchmark::UserCounters &counters)
      {
        const std::vector<std::size_t> sizes = layout().message_sizes();
        counters["messages"] =
          MPI::max(static_cast<double>(sizes.size()), MPI_COMM_WORLD);
        counters["bytes"] =
          MPI::max(std::accumulate(sizes.begin(), sizes.end(), 0.),
                   MPI_COMM_WORLD);
      }

      const Parameters                           parameters;
      std::optional<Domain<dim>>                 domain;
      std::unique_ptr<const Discretization<dim>> built;
      Vector                                     solution;
      std::unique_ptr<Integrator>                integrator;
    };

    void
    run(const std::vector<std::string> &arguments)
    {
      if (arguments.size() < 2 || std::atoi(arguments[1].c_str()) < 1)
        throw std::invalid_argument(
          "Usage: benchmarks FILE THREADS [\"Mesh/Cells=512\"]... "
          "[--benchmark_filter=stage]");
      dealii::MultithreadInfo::set_thread_limit(std::stoi(arguments[1]));

      const Parameters parameters =
        ParameterFile::read(arguments[0],
                            {arguments.begin() + 2, arguments.end()},
                            available_choices())
          .parameters();
      if (parameters.dimension == 1)
        Problem<1>(parameters).run();
      else if (parameters.dimension == 2)
        Problem<2>(parameters).run();
      else
        Problem<3>(parameters).run();
    }
  } // namespace
} // namespace cutwind::benchmarks

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  benchmark::Initialize(&argc, argv);
  try
    {
      cutwind::benchmarks::run({argv + 1, argv + argc});
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
  return 0;
}
