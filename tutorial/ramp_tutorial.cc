// # The ramp tutorial: small cut cells, and a stabilization of your own
//
// ## Introduction
//
// We solve the transport equation u_t + beta.grad u = 0 above a ramp that is
// cut out of the unit square. The mesh is Cartesian, so the ramp leaves cut
// cells of any size behind. On the mesh below, the smallest has a thousandth
// of the area of an uncut cell.
//
// The program shows that the plain upwind scheme fails on such cells. It then
// cures the scheme with a term that we write ourselves, in about forty lines,
// and compares the result with the library's own methods. It uses only the
// public headers, so you can copy this folder and build it on its own.
//
// ## The mathematics
//
// With piecewise constants, the upwind DG scheme is the finite volume scheme
//
//   |E| du_E/dt = sum_{inflow faces e} F_e (u_e - u_E),  F_e = int_e |beta.n|,
//
// where u_e is the value upstream of the face e. Let F be the sum of these F_e.
// An Euler step replaces the share dt F / |E| of the cell's content. On a
// triangle with legs of length l, F shrinks like l and |E| like l^2. So that
// share exceeds one on a small triangle, and the cell overshoots more in each
// step. This is the small cell problem.
//
// Engwer, May, Nuessing and Streitbuerger ("A stabilized DG cut cell method for
// discretizing the linear transport equation") let the cell keep only the part
//
//   capacity = min(1, omega |E| / (dt F)),  omega = 1/2,
//
// of its inflow. The rest, eta = 1 - capacity, passes straight through to the
// cells downstream. That gives those cells back their true domain of
// dependence. In the weak form (u_t, w) + a(u, w) + J(u, w) + l(w) = 0, it is
//
//   J(u, w) = sum_{outflow faces e} eta F_e T[u] (w_E - w_e),
//   T[u]    = sum_{inflow faces e} (F_e / F) (u_e - u_E).
//
// J vanishes for w = 1, so it conserves mass, and for u = 1, so it keeps
// constants.
//
// ## The commented program

// The first header gives the class that we derive our term from, and the second
// the simulation itself. From deal.II we only need to start MPI.
#include <cutwind/base/exceptions.h>

#include <cutwind/operator/term.h>

#include <cutwind/study/simulation.h>

#include <deal.II/base/mpi.h>

#include <iomanip>
#include <iostream>

namespace RampTutorial
{
  using namespace cutwind;

  // ### The problem
  //
  // A program describes its problem as a parameter file would. The domain is
  // where the level set is negative. The flow follows the ramp and slows down
  // away from it. The exact solution also gives the initial and the inflow
  // data. The time step is the paper's, 0.3 h for degree 0.
  const char *const ramp = R"(
    set Constants = gamma=30*pi/180, c=cos(gamma), s=sin(gamma), x0=0.2001
    subsection Mesh
      set Cells = 30
    end
    subsection Geometry
      set Level set = (x-x0)*s - y*c
    end
    subsection Problem
      set Velocity = c*(1+((x-x0)*s-y*c)/2); s*(1+((x-x0)*s-y*c)/2)
      set Exact solution = \
        sin(sqrt(2)*pi/(1-x0)*((x-x0)*c + y*s - (1+((x-x0)*s-y*c)/2)*t))
    end
    subsection Discretization
      set Degree = 0
    end
    subsection Time stepping
      set End time  = 0.5
      set Time step = 0.3*h
    end
  )";

  // ### Our own term
  //
  // The library calls a Term for each cell of the domain, and the term answers
  // with blocks of its matrix. We need not think of the vector kernels, of
  // threads or of MPI: rows that a term touches move to the dense part of the
  // operator by themselves.
  class PassThrough : public Term<2>
  {
  public:
    void
    assemble(const Cell<2> &cell,
             const double   time_step,
             TermMatrix    &matrix) const override
    {
      // Like the paper, we look only at cells below a tenth of the full size.
      // A Cell computes nothing until we ask, so the others cost nothing.
      if (cell.volume_fraction() >= 0.1)
        return;

      // First we sort the neighbours by the sign of the flux. The ramp itself
      // has no neighbour, and no flux either.
      std::map<CellId, double> inflow;
      std::map<CellId, double> outflow;
      double                   total_inflow = 0.;
      for (const FaceValues<2> &face : cell.faces())
        if (face.neighbor)
          {
            double flux = 0.;
            for (unsigned int q = 0; q < face.points.size(); ++q)
              flux += face.velocity[q] * face.normals[q] * face.JxW[q];

            (flux < 0. ? inflow : outflow)[*face.neighbor] = std::abs(flux);
            total_inflow += std::max(-flux, 0.);
          }

      const double eta =
        1. - std::min(1., omega * cell.volume() / (time_step * total_inflow));

      // Then each pair of an inflow and an outflow face adds its share of
      // (u_upstream - u_E) (w_E - w_downstream). The only shape function of
      // degree 0 is 1, so the blocks are 1 x 1. For a higher degree we would
      // integrate `face.shape` and `face.neighbor_shape` here.
      const auto add =
        [&matrix](const CellId test, const CellId trial, const double value) {
          matrix.add(test, trial, dealii::FullMatrix<double>(1, 1, &value));
        };
      for (const auto &[upstream, flux_in] : inflow)
        for (const auto &[downstream, flux_out] : outflow)
          {
            const double weight = eta * flux_out * flux_in / total_inflow;
            add(cell.id(), upstream, weight);
            add(cell.id(), cell.id(), -weight);
            add(downstream, upstream, -weight);
            add(downstream, cell.id(), weight);
          }
    }

  private:
    static constexpr double omega = 0.5;
  };

  // ### Running it
  //
  // The overrides work like `--set` on the command line. A Simulation takes one
  // step at a time, so that we can watch it, and it throws if the solution
  // blows up.
  void
  solve(const std::string              &title,
        const std::vector<std::string> &overrides,
        const Terms                    &terms = {})
  {
    const Parameters parameters =
      ParameterFile::parse(ramp, overrides, available_choices()).parameters();
    const auto simulation =
      Simulation::create(parameters, MPI_COMM_WORLD, terms);

    std::cout << std::left << std::setw(22) << title;
    try
      {
        double largest_mean = 0.;
        while (simulation->step() < simulation->report().steps)
          {
            simulation->advance();
            largest_mean =
              std::max(largest_mean, simulation->statistics().largest_mean);
          }
        std::cout << std::setw(3) << simulation->step()
                  << " steps, largest mean " << std::fixed
                  << std::setprecision(4) << largest_mean << ", L2 error "
                  << std::scientific << simulation->errors()->l2 << '\n';
      }
    catch (const BlowUp &)
      {
        std::cout << "blows up in step " << simulation->step() << '\n';
      }
  }
} // namespace RampTutorial

// ### The main function
//
// We try the plain scheme, then the same with our term, and then the library's
// version of the paper's method. Last comes dod-patch at degree 2, which picks
// its own step.
int
main(int argc, char **argv)
{
  try
    {
      using namespace RampTutorial;
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

      solve("No stabilization:", {"Stabilization/Method=none"});
      solve("Our term:",
            {"Stabilization/Method=none"},
            {std::make_shared<PassThrough>()});
      solve("dod-trajectory:", {"Stabilization/Method=dod-trajectory"});
      solve("dod-patch, degree 2:",
            {"Discretization/Degree=2", "Time stepping/Time step="});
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
//   No stabilization:     blows up in step 5
//   Our term:             50  steps, largest mean 0.9979, L2 error 6.8238e-02
//   dod-trajectory:       50  steps, largest mean 0.9979, L2 error 6.8238e-02
//   dod-patch, degree 2:  109 steps, largest mean 1.0000, L2 error 3.5043e-05
//
// The plain scheme does not last long. With our term, the same step is stable,
// no mean leaves the range of the sine, and the error is that of the library's
// dod-trajectory, since for degree 0 the two are one method. The error is large
// because degree 0 smears the wave. Degree 2 on the same mesh is three orders
// of magnitude closer.
//
// ### Possibilities for extensions
//
// - Raise omega. The small cells are monotone up to 1, and stable up to 2.
// - Move the foot of the ramp, x0, so that a small cell touches the box. Our
//   term ignores the flux through the box; what goes wrong?
// - Replace J by a penalty on the jumps at a small cell's faces, and find the
//   step at which that is stable. The paper's Test 1 tells what to expect.
