// # The shallow water equations, from outside the library
//
// This program teaches cutwind a conservation law of its own. It then has all
// that the built-in ones have: cut cells at the uncut grid's step, the filters
// for shocks, vector kernels, threads and ranks, and the output.
//
// Water of depth h and velocity v on a level bed obeys
//
//     h_t + div(h v) = 0,    (h v)_t + div(h v v^T + g h^2 / 2) = 0.
//
// We check a dam break against Stoker's exact solution, and then put a pier in
// its way. `shallow_water FOLDER` also writes that run for ParaView.

#include <cutwind/laws/law.h>
#include <cutwind/study/study.h>

#include <deal.II/base/mpi.h>

#include <iomanip>

namespace ShallowWaterTutorial
{
  using namespace cutwind;

  constexpr double g = 9.81;

  // ## The equation
  //
  // A Law is written for one point. Its state is u = (h, h v), so it has dim +
  // 1 components.
  template <int dim>
  struct ShallowWater : Law<dim, dim + 1>
  {
    using Base = Law<dim, dim + 1>;
    using typename Base::Direction;
    using typename Base::State;

    // The fields in which the user gives data and reads results, each with the
    // conserved quantity in its place. From this list the library knows what to
    // keep positive, and what a wall mirrors.
    static constexpr std::array<Unknown, 2> unknowns = {
      {{"depth", "volume", Unknown::positive},
       {"velocity", "momentum", Unknown::vector}}};

    // Parameters::constants could bring in numbers such as g.
    explicit ShallowWater(const Parameters &)
    {}

    static State
    to_conserved(State fields)
    {
      for (unsigned int d = 1; d <= dim; ++d)
        fields[d] *= fields[0];
      return fields;
    }

    static State
    to_fields(State u)
    {
      for (unsigned int d = 1; d <= dim; ++d)
        u[d] /= u[0];
      return u;
    }

    // The flux in the direction n, and its fastest wave, are all that Rusanov's
    // numerical flux needs.
    static State
    flux(const State &u, const Direction &n)
    {
      const double discharge = Base::along(n, u, 1);
      State        result    = {{discharge}};
      for (unsigned int d = 0; d < dim; ++d)
        result[1 + d] =
          discharge / u[0] * u[1 + d] + g / 2. * u[0] * u[0] * n[d];
      return result;
    }

    static double
    speed(const State &u, const Direction &n)
    {
      return std::abs(Base::along(n, u, 1) / u[0]) + std::sqrt(g * u[0]);
    }

    // The limiter damps where a jump is not small beside these sizes.
    static State
    scales(State mean)
    {
      for (unsigned int d = 1; d <= dim; ++d)
        mean[d] = mean[0] * std::sqrt(g * mean[0]);
      return mean;
    }
  };

  // ## The problem
  //
  // A channel 2 m wide runs at 20 degrees to the grid, and s is the distance
  // along it. The dam stands at s = 0. The pier has the radius r, and is absent
  // while that is negative.
  const char *const dam_break = R"(
    set Constants                 = c=cos(pi/9), s=sin(pi/9), r=-1
    set Mesh/Lower corner         = -4, -2.6
    set Mesh/Upper corner         = 4, 2.6
    set Mesh/Cells                = 80, 52
    set Geometry/Level set        = max(abs(c*y - s*x) - 1, r - hypot(x - 1.5*c, y - 1.5*s))
    set Problem/Equation          = shallow-water
    set Problem/Initial condition = if(c*x + s*y < 0, 1, 0.1); 0; 0
    set Discretization/Degree     = 2
    set Time stepping/End time    = 0.8
    set Output/Probes             = 1.2*c, 1.2*s
  )";

  // One more entry in the choices makes our law a value of Problem/Equation.
  ParameterFile
  read(const std::vector<std::string> &overrides)
  {
    Choices choices = available_choices();
    choices.equations.push_back(equation_kind<ShallowWater>("shallow-water"));
    return ParameterFile::parse(dam_break, overrides, choices);
  }

  std::unique_ptr<Simulation>
  solve(const ParameterFile &file)
  {
    auto simulation = Simulation::create(file.parameters());
    while (!simulation->is_finished())
      simulation->advance();
    return simulation;
  }

  // Between Stoker's two waves, the rarefaction and the bore agree on the speed
  // of the water. Bisection finds that depth.
  double
  stokers_depth(const double upstream, const double downstream)
  {
    double low  = downstream;
    double high = upstream;
    while (high - low > 1e-12)
      {
        const double h = (low + high) / 2.;
        const double behind_rarefaction =
          2. * (std::sqrt(g * upstream) - std::sqrt(g * h));
        const double behind_bore =
          (h - downstream) * std::sqrt(g / 2. * (1. / h + 1. / downstream));
        (behind_rarefaction > behind_bore ? low : high) = h;
      }
    return low;
  }
} // namespace ShallowWaterTutorial

int
main(int argc, char **argv)
{
  try
    {
      using namespace ShallowWaterTutorial;
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
      std::cout << std::fixed << std::setprecision(3);

      // The probe's values are the depth and the velocity.
      const double depth = solve(read({}))->statistics().probe_values[0];
      std::cout << "Depth between the waves: " << depth << " m, and Stoker's "
                << stokers_depth(1., 0.1) << " m\n";

      // The probe now stands on the pier's nose. The equations have no density,
      // so the force lacks its factor.
      const ParameterFile with_pier = read(
        {"Constants/r=0.3", "Boundaries/Forces=where abs(c*y - s*x) < 0.5"});
      const auto        pier  = solve(with_pier);
      const Coordinates force = pier->forces()[0];
      std::cout << std::setprecision(2) << "At the pier: depth "
                << pier->statistics().probe_values[0] << " m, force "
                << std::hypot(force[0], force[1]) << " kN\n";

      if (argc > 1)
        {
          StudyOptions options;
          options.output_directory = argv[1];
          run_study(with_pier, options);
        }
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
  return 0;
}

// ## Results
//
// The program prints:
//
//     Depth between the waves: 0.395 m, and Stoker's 0.396 m
//     At the pier: depth 0.73 m, force 1.11 kN
//
// The walls cut the grid at will, and yet the bore is that of one dimension. At
// the pier the water piles up to nearly twice the bore's depth.
//
// ### Possibilities for extensions
//
// - Lower the water downstream toward a dry bed. The depth stays positive, but
// watch `Statistics::retries`.
// - Give the law a `beyond_outlet` that holds the depth, and name an outlet.
// - Carry a dye: add a scalar to the unknowns, and its flux.
