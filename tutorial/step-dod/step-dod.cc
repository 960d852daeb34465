// # step-dod: explicit DG time stepping on cut cells, with deal.II alone
//
// This program solves the transport equation on a grid that a ramp cuts. Some
// of the cut cells are tiny, and yet it takes a time step that suits the uncut
// grid. The domain of dependence (DoD) stabilization makes that possible:
//
//   C. Engwer, S. May, A. Nuessing and F. Streitbuerger, "A stabilized DG cut
//   cell method for discretizing the linear transport equation" ("the paper").
//
// It builds on step-12 (upwind DG with MeshWorker::mesh_loop) and on step-85
// (cut cells with the NonMatching classes). It uses nothing of cutwind.
//
// ## Introduction
//
// ### The problem
//
// We look for u(x, t) with
//
//   u_t + beta.grad u = 0   in the domain,
//                   u = g   where the flow enters it,
//
// and given initial values. The velocity beta is steady and free of divergence.
// The domain is the part of the unit square above a ramp, and the flow runs
// along that ramp.
//
// ### The upwind scheme
//
// We cover the square with N x N cells of size h. The part of a cell that lies
// in the domain is an element E, and |E| is its area. On each element, u and
// the test function w are polynomials of total degree k, which is 0 or 1. Let n
// be the outer normal, and [[w]] = w_1 n_1 + w_2 n_2 the jump across the face
// between two elements. On the boundary, [[w]] = w n. The upwind scheme is
//
//   (u_t, w) + a(u, w) + l(w) = 0   for all w,
//
//   a(u, w) = - sum_E int_E u beta.grad w
//             + int_{inner faces and outflow boundary} u_upwind beta.[[w]],
//   l(w)    =   int_{inflow boundary} g beta.[[w]].
//
// Nothing flows through the ramp, so it has no term.
//
// ### The small cell problem
//
// An explicit step of length dt pours the volume dt int_in |beta.n| into E,
// where "in" is the part of its boundary through which the flow enters. If that
// is much more than |E|, the scheme blows up. The ramp can cut off a triangle
// of any size, so no dt is safe.
//
//     +-----------+-----------+
//     |           |  E_out  /        The flow enters the small triangle E
//     |           |  ^    /          from E_in, and leaves it for E_out
//     +-----------+--|--+            within a fraction of a step. So E_out
//     |           | E /              really depends on E_in, of which the
//     |  E_in   --> /                upwind scheme tells it nothing.
//     |           /
//     |         /  ramp
//
// ### The stabilization
//
// DoD lets a small element keep only the share of its inflow that it can hold,
//
//   capacity = min(1, omega |E| / (dt int_in |beta.n|)),   omega = 1/2,
//
// and hands the rest, eta = 1 - capacity, straight to its outflow neighbours.
// To write that down, we need four things on E:
//
//   [u]      the jump u_upwind - u, on the inflow faces;
//   d_tau u  the derivative along the flow, beta.grad u / |beta|;
//   T f      the function that is constant along each trajectory of the flow,
//            and equals f on the inflow faces;
//   len      the length, within E, of the trajectory through a point.
//
// With "out" for the outflow faces of E, each small element adds to a(u, w)
//
//   J0 = eta ( -     int_E   T[u]           beta.grad w
//              +     int_out T[u]           beta.[[w]] ),
//   J1 = eta ( - rho int_E   len T[d_tau u] beta.grad w
//              +     int_out len T[d_tau u] beta.[[w]] ),   rho = 1/2.
//
// On an outflow face, T[u] + len T[d_tau u] turns the value of E's polynomial
// into that of the upwind neighbour's, continued along the trajectory. So the
// share eta of the flux bypasses E. Both terms vanish for a smooth u, so the
// scheme stays consistent. Both vanish for w = 1, so it keeps the mass.
//
// ### Trajectories without tracing them
//
// T f solves beta.grad(T f) = 0 in E with the inflow value f. We apply the
// upwind scheme to that problem, on E alone, with linear functions v:
//
//   a_E(T f, v) = int_in |beta.n| f v,
//   a_E(z, v)   = - int_E z beta.grad v + int_out (beta.n) z v.
//
// The distance d that is left to the outflow faces solves -beta.grad d = |beta|
// with d = 0 there. This problem runs against the flow, which swaps the
// arguments: a_E(v, d) = int_E |beta| v. On the inflow faces, d is the length
// of the whole trajectory, so len = T d. All this takes one 3 x 3 matrix.
//
// ## The commented program

#include <deal.II/base/convergence_table.h>
#include <deal.II/base/exceptions.h>
#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/point.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/tensor.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <deal.II/hp/fe_collection.h>
#include <deal.II/hp/q_collection.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <deal.II/meshworker/mesh_loop.h>

#include <deal.II/non_matching/fe_values.h>
#include <deal.II/non_matching/mesh_classifier.h>
#include <deal.II/non_matching/quadrature_generator.h>

#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <map>
#include <numeric>
#include <string>
#include <vector>

namespace StepDoD
{
  using namespace dealii;

  // The paper's method is for two dimensions, so nothing here is a template.
  constexpr int dim = 2;

  using Cell    = DoFHandler<dim>::active_cell_iterator;
  using Indices = std::vector<types::global_dof_index>;

  // ### Run-time parameters
  //
  // add_parameter() ties an entry of the parameter file to a variable. The
  // variable's value is the default, and the pattern says what is allowed.
  struct Parameters
  {
    void
    read(const std::string &file_name);

    double ramp_angle = 30.;
    double ramp_start = 0.2001;
    double shear      = 0.5;
    double end_time   = 0.5;

    std::vector<unsigned int> cells  = {20, 40, 80};
    unsigned int              degree = 1;

    double threshold = 0.1;
    double omega     = 0.5;
    double rho       = 0.5;

    bool write_vtu = true;
  };

  void
  Parameters::read(const std::string &file_name)
  {
    ParameterHandler prm;

    prm.enter_subsection("Problem");
    prm.add_parameter("Ramp angle",
                      ramp_angle,
                      "The angle between the ramp and the x axis, in degrees.",
                      Patterns::Double(1., 45.));
    prm.add_parameter("Ramp start",
                      ramp_start,
                      "The x at which the ramp leaves the floor.",
                      Patterns::Double(0., 0.9));
    prm.add_parameter("Shear",
                      shear,
                      "The speed is 1 - shear * (distance from the ramp).",
                      Patterns::Double(0., 0.7));
    prm.add_parameter("End time",
                      end_time,
                      "The time at which the error is measured.",
                      Patterns::Double(1e-6, 1e3));
    prm.leave_subsection();

    prm.enter_subsection("Discretization");
    prm.add_parameter("Cells",
                      cells,
                      "The number N of cells along each axis, for each run.",
                      Patterns::List(Patterns::Integer(2), 1));
    prm.add_parameter("Degree",
                      degree,
                      "The polynomial degree k.",
                      Patterns::Integer(0, 1));
    prm.leave_subsection();

    prm.enter_subsection("Stabilization");
    prm.add_parameter("Threshold",
                      threshold,
                      "An element is small if it fills at most this share of "
                      "its cell. Zero turns the stabilization off.",
                      Patterns::Double(0., 0.5));
    prm.add_parameter("Omega",
                      omega,
                      "The factor in the capacity.",
                      Patterns::Double(0., 1.));
    prm.add_parameter("Rho",
                      rho,
                      "The weight of the volume term of J1.",
                      Patterns::Double(0., 1.));
    prm.leave_subsection();

    prm.enter_subsection("Output");
    prm.add_parameter("Write VTU files",
                      write_vtu,
                      "Whether each run writes solution-N.vtu.");
    prm.leave_subsection();

    prm.parse_input(file_name);
  }

  // ### The ramp
  //
  // This class holds all the data of the paper's Test 4. The domain is where
  // the level set is negative. Each streamline carries a sine wave at its own
  // speed, and that exact solution also gives the initial and inflow values.
  class Ramp
  {
  public:
    explicit Ramp(const Parameters &parameters)
      : start(parameters.ramp_start, 0.)
      , tangent(std::cos(parameters.ramp_angle * numbers::PI / 180.),
                std::sin(parameters.ramp_angle * numbers::PI / 180.))
      , shear(parameters.shear)
    {}

    double
    level_set(const Point<dim> &p) const
    {
      return (p[0] - start[0]) * tangent[1] - (p[1] - start[1]) * tangent[0];
    }

    Tensor<1, dim>
    velocity(const Point<dim> &p) const
    {
      return (1. + shear * level_set(p)) * tangent;
    }

    double
    solution(const Point<dim> &p, const double time) const
    {
      const double wave_number = numbers::SQRT2 * numbers::PI / (1. - start[0]);
      return std::sin(wave_number *
                      (tangent * (p - start - time * velocity(p))));
    }

    // The flow is fastest on the ramp itself.
    static constexpr double max_speed = 1.;

  private:
    const Point<dim> start;
    const Point<dim> tangent;
    const double     shear;
  };

  // ### What a small element knows
  //
  // T f and len are linear functions on E. We store each as its three
  // coefficients in the basis 1, (x - x_E) / sqrt|E|, (y - y_E) / sqrt|E|,
  // where (x_E, y_E) is the centroid. Its value at p is then the scalar product
  // of the coefficients with basis(p).
  using Linear = Tensor<1, dim + 1>;

  struct SmallElement
  {
    Linear
    basis(const Point<dim> &p) const
    {
      const Tensor<1, dim> x = (p - centroid) / size;
      return Linear({1., x[0], x[1]});
    }

    Linear
    basis_derivative(const Tensor<1, dim> &direction) const
    {
      return Linear({0., direction[0] / size, direction[1] / size});
    }

    // J0 and J1 differ only in what they carry. This is their sum,
    // eta (T[u] + weight len T[d_tau u]), at p and for the shape function u of
    // the unknown stencil[j]. The weight is rho within E, and 1 on its faces.
    double
    bypass(const unsigned int j, const Point<dim> &p, const double weight) const
    {
      AssertIndexRange(j, stencil.size());
      const Linear v = basis(p);
      return eta *
             (jump[j] * v + weight * (length * v) * (derivative_jump[j] * v));
    }

    Point<dim> centroid;
    double     size = 0.;
    double     eta  = 0.;
    Linear     length;

    // The unknowns of E and of its inflow neighbours, and for the shape
    // function u of each of them, T[u] and T[d_tau u].
    Indices             stencil;
    std::vector<Linear> jump;
    std::vector<Linear> derivative_jump;
  };

  // ### What the workers of mesh_loop hand to the copier
  //
  // The stabilization tests with the unknowns of one set of elements and reads
  // those of another. So a local matrix has its own rows and columns.
  struct LocalMatrix
  {
    LocalMatrix(const Indices &rows, const Indices &columns)
      : rows(rows)
      , columns(columns)
      , values(rows.size(), columns.size())
    {}

    Indices            rows;
    Indices            columns;
    FullMatrix<double> values;
  };

  // Only l(w) depends on time. We keep it as a list of terms weight * g(point),
  // so that a time step needs no quadrature.
  struct InflowTerm
  {
    types::global_dof_index row;
    Point<dim>              point;
    double                  weight;
  };

  struct CopyData
  {
    std::vector<LocalMatrix> transport;
    std::vector<LocalMatrix> inverse_mass;
    std::vector<InflowTerm>  inflow;
  };

  // ### The main class
  //
  // One object solves the problem on one mesh. In matrix form, the scheme is
  // M u' = -(A u + l(t)), where M is the mass matrix and A holds a + J0 + J1.
  class TransportProblem
  {
  public:
    TransportProblem(const Parameters &parameters, const unsigned int n_cells);

    void
    run(ConvergenceTable &table);

  private:
    // The positions of the two finite elements in fe_collection.
    enum FEIndex
    {
      nothing    = 0,
      polynomial = 1
    };

    struct ScratchData;

    void
    make_grid();
    void
    distribute_dofs();

    void
    find_small_elements();
    SmallElement
    make_small_element(const Cell &cell, ScratchData &scratch) const;

    void
    setup_matrices();
    void
    cell_worker(const Cell &cell, ScratchData &scratch, CopyData &copy) const;
    void
    boundary_worker(const Cell        &cell,
                    const unsigned int f,
                    ScratchData       &scratch,
                    CopyData          &copy) const;
    void
    face_worker(const Cell        &cell,
                const unsigned int f,
                const Cell        &neighbor,
                const unsigned int neighbor_f,
                ScratchData       &scratch,
                CopyData          &copy) const;
    template <typename Jump>
    void
    add_outflow_terms(const Cell                  &cell,
                      const FEFaceValuesBase<dim> &face,
                      const Indices               &rows,
                      const Jump                  &jump_of_test_function,
                      CopyData                    &copy) const;
    void
    assemble_system();

    void
    project_initial_values();
    void
    euler_step(const double time, Vector<double> &u) const;
    void
    solve();

    void
    add_errors(ConvergenceTable &table) const;
    void
    output_results() const;

    static bool
    has_element(const Cell &cell)
    {
      return cell->active_fe_index() == polynomial;
    }

    static Indices
    dof_indices(const Cell &cell)
    {
      Indices indices(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(indices);
      return indices;
    }

    const Parameters   parameters;
    const Ramp         ramp;
    const unsigned int n_cells;
    const unsigned int n_steps;
    const double       time_step;

    Triangulation<dim> triangulation;

    const FE_Q<dim>                  level_set_fe;
    DoFHandler<dim>                  level_set_dof_handler;
    Vector<double>                   level_set;
    NonMatching::MeshClassifier<dim> mesh_classifier;

    // The quadrature generators keep a pointer to this rule, so it must
    // outlive them.
    const hp::QCollection<1> quadrature_1d;

    const FE_DGP<dim>           fe;
    const hp::FECollection<dim> fe_collection;
    DoFHandler<dim>             dof_handler;

    // For each cell, the share of it that lies in the domain.
    std::vector<double>          volume_fractions;
    std::map<Cell, SmallElement> small_elements;

    TrilinosWrappers::SparseMatrix transport_matrix;
    TrilinosWrappers::SparseMatrix inverse_mass_matrix;
    std::vector<InflowTerm>        inflow_terms;
    Vector<double>                 solution;
  };

  // The paper's step is 0.3 h / ((2k + 1) max|beta|), whatever the ramp cuts
  // off. We shorten it so that equal steps reach the end time. The small shift
  // keeps round-off from adding a step.
  unsigned int
  count_steps(const Parameters &parameters, const unsigned int n_cells)
  {
    const double longest_step =
      0.3 / n_cells / ((2 * parameters.degree + 1) * Ramp::max_speed);
    return static_cast<unsigned int>(
      std::ceil(parameters.end_time / longest_step - 1e-9));
  }

  // FE_Nothing comes first in the collection: in Debug mode, deal.II 9.4 does
  // not accept it after FE_DGP.
  TransportProblem::TransportProblem(const Parameters  &parameters,
                                     const unsigned int n_cells)
    : parameters(parameters)
    , ramp(parameters)
    , n_cells(n_cells)
    , n_steps(count_steps(parameters, n_cells))
    , time_step(parameters.end_time / n_steps)
    , level_set_fe(1)
    , level_set_dof_handler(triangulation)
    , mesh_classifier(level_set_dof_handler, level_set)
    , quadrature_1d(QGauss<1>(parameters.degree + 3))
    , fe(parameters.degree)
    , fe_collection(FE_Nothing<dim>(), fe)
    , dof_handler(triangulation)
  {}

  // ### Quadrature on elements and faces
  //
  // NonMatching::FEValues gives us an FEValues object for the part of a cell
  // that lies in the domain. For a face we ask the generator for a rule, and
  // use it from both sides. mesh_loop copies the scratch object for each
  // thread. Its members cannot be copied, so a copy builds its own.
  struct TransportProblem::ScratchData
  {
    explicit ScratchData(const TransportProblem &problem)
      : problem(problem)
      , cut_fe_values(problem.fe_collection,
                      problem.quadrature_1d[0],
                      region_flags(),
                      problem.mesh_classifier,
                      problem.level_set_dof_handler,
                      problem.level_set)
      , face_generator(problem.quadrature_1d,
                       problem.level_set_dof_handler,
                       problem.level_set)
    {}

    ScratchData(const ScratchData &other)
      : ScratchData(other.problem)
    {}

    const FEValues<dim> &
    element_values(const Cell &cell)
    {
      cut_fe_values.reinit(cell);
      const auto &inside = cut_fe_values.get_inside_fe_values();
      Assert(inside, ExcMessage("This cell has no element."));
      return *inside;
    }

    // The rule is empty if no part of the face lies in the domain, or if there
    // is no element on its other side. On an uncut face, k + 1 Gauss points
    // integrate a(u, w) exactly, since beta is linear.
    Quadrature<dim - 1>
    face_quadrature(const Cell &cell, const unsigned int f)
    {
      if (!has_element(cell) ||
          (!cell->at_boundary(f) && !has_element(cell->neighbor(f))))
        return Quadrature<dim - 1>();
      if (problem.mesh_classifier.location_to_level_set(cell, f) ==
          NonMatching::LocationToLevelSet::inside)
        return QGauss<dim - 1>(problem.parameters.degree + 1);

      face_generator.generate(cell, f);
      return face_generator.get_inside_quadrature();
    }

    static NonMatching::RegionUpdateFlags
    region_flags()
    {
      NonMatching::RegionUpdateFlags flags;
      flags.inside = update_values | update_gradients | update_JxW_values |
                     update_quadrature_points;
      return flags;
    }

    const UpdateFlags face_flags =
      region_flags().inside | update_normal_vectors;

    const TransportProblem                           &problem;
    NonMatching::FEValues<dim>                        cut_fe_values;
    NonMatching::DiscreteFaceQuadratureGenerator<dim> face_generator;
  };

  // ### The mesh and the unknowns
  //
  // As in step-85, we interpolate the level set, and let MeshClassifier sort
  // the cells into inside, outside and intersected. Degree 1 is exact here.
  void
  TransportProblem::make_grid()
  {
    GridGenerator::subdivided_hyper_cube(triangulation, n_cells);

    level_set_dof_handler.distribute_dofs(level_set_fe);
    level_set.reinit(level_set_dof_handler.n_dofs());
    VectorTools::interpolate(level_set_dof_handler,
                             ScalarFunctionFromFunctionObject<dim>(
                               [this](const Point<dim> &p) {
                                 return ramp.level_set(p);
                               }),
                             level_set);
    mesh_classifier.reclassify();
  }

  // Cells without an element get FE_Nothing, and so have no unknowns. A cell
  // that the ramp only touches counts as intersected too, so we measure those.
  //
  // The shape functions of FE_DGP belong to the whole cell. On a tiny element
  // they are nearly dependent, and round-off would spoil the result. We refuse
  // such a mesh; the extensions at the end of this file name the cure.
  void
  TransportProblem::distribute_dofs()
  {
    constexpr double empty_fraction    = 1e-20;
    constexpr double smallest_fraction = 1e-9;

    NonMatching::DiscreteQuadratureGenerator<dim> generator(
      quadrature_1d, level_set_dof_handler, level_set);

    volume_fractions.assign(triangulation.n_active_cells(), 0.);
    for (const Cell &cell : dof_handler.active_cell_iterators())
      {
        double    &fraction = volume_fractions[cell->active_cell_index()];
        const auto location = mesh_classifier.location_to_level_set(cell);
        if (location == NonMatching::LocationToLevelSet::inside)
          fraction = 1.;
        else if (location == NonMatching::LocationToLevelSet::intersected)
          {
            generator.generate(cell);
            const auto &weights =
              generator.get_inside_quadrature().get_weights();
            fraction = std::accumulate(weights.begin(), weights.end(), 0.);
          }

        AssertThrow(fraction <= empty_fraction || fraction >= smallest_fraction,
                    ExcMessage("An element is too small for the basis of this "
                               "program. Change the ramp or the mesh."));
        cell->set_active_fe_index(fraction > empty_fraction ? polynomial :
                                                              nothing);
      }
    dof_handler.distribute_dofs(fe_collection);
  }

  // ### The capacity and the trajectories
  //
  // This function solves the local problems of the introduction on one element.
  SmallElement
  TransportProblem::make_small_element(const Cell  &cell,
                                       ScratchData &scratch) const
  {
    const FEValues<dim> &element = scratch.element_values(cell);
    const double         volume =
      volume_fractions[cell->active_cell_index()] * cell->measure();

    SmallElement small;
    small.size = std::sqrt(volume);
    for (const unsigned int q : element.quadrature_point_indices())
      small.centroid += element.quadrature_point(q) * element.JxW(q) / volume;

    // First come the integrals over E: the volume term of a_E, with a row for
    // each test function, and the right-hand side of the distance.
    Tensor<2, dim + 1> a_E;
    Linear             speed;
    for (const unsigned int q : element.quadrature_point_indices())
      {
        const Tensor<1, dim> beta = ramp.velocity(element.quadrature_point(q));
        const Linear         v    = small.basis(element.quadrature_point(q));
        a_E -= outer_product(small.basis_derivative(beta), v) * element.JxW(q);
        speed += beta.norm() * v * element.JxW(q);
      }

    // The outflow faces complete a_E. On the inflow faces we integrate
    // |beta.n| f v for each f that T will act on: the linear functions, and the
    // jumps of the shape functions from both sides.
    Tensor<2, dim + 1>                        inflow_mass;
    std::map<types::global_dof_index, Linear> jumps;
    std::map<types::global_dof_index, Linear> derivative_jumps;
    for (const unsigned int f : cell->face_indices())
      {
        const Quadrature<dim - 1> rule = scratch.face_quadrature(cell, f);
        if (rule.size() == 0)
          continue;

        FEInterfaceValues<dim> interface(fe, rule, scratch.face_flags);
        if (cell->at_boundary(f))
          interface.reinit(cell, f);
        else
          interface.reinit(cell,
                           f,
                           numbers::invalid_unsigned_int,
                           cell->neighbor(f),
                           cell->neighbor_of_neighbor(f),
                           numbers::invalid_unsigned_int);
        const auto   &face = interface.get_fe_face_values(0);
        const Indices dofs = interface.get_interface_dof_indices();

        for (const unsigned int q : face.quadrature_point_indices())
          {
            const Tensor<1, dim> beta = ramp.velocity(face.quadrature_point(q));
            const Linear         v    = small.basis(face.quadrature_point(q));
            const double flux = beta * face.normal_vector(q) * face.JxW(q);
            if (flux >= 0.)
              {
                a_E += flux * outer_product(v, v);
                continue;
              }

            AssertThrow(!cell->at_boundary(f),
                        ExcMessage("A small element lies at the inflow "
                                   "boundary, which is not implemented."));
            inflow_mass -= flux * outer_product(v, v);

            // deal.II's jump is "here minus there", which is -[u]. The flux is
            // -|beta.n|, so the two signs cancel.
            const Tensor<1, dim> tau = beta / beta.norm();
            for (unsigned int j = 0; j < dofs.size(); ++j)
              {
                jumps[dofs[j]] +=
                  flux * interface.jump_in_shape_values(j, q) * v;
                derivative_jumps[dofs[j]] +=
                  flux * (interface.jump_in_shape_gradients(j, q) * tau) * v;
              }
          }
      }

    // The first basis function is 1, so inflow_mass[0][0] is int_in |beta.n|.
    const double capacity =
      std::min(1., parameters.omega * volume / (time_step * inflow_mass[0][0]));
    small.eta = 1. - capacity;

    const Tensor<2, dim + 1> inverse  = invert(a_E);
    const Linear             distance = transpose(inverse) * speed;
    small.length                      = inverse * (inflow_mass * distance);
    for (const auto &[dof, jump] : jumps)
      {
        small.stencil.push_back(dof);
        small.jump.push_back(inverse * jump);
        small.derivative_jump.push_back(inverse * derivative_jumps.at(dof));
      }
    return small;
  }

  // We stabilize the elements below the threshold that cannot hold their
  // inflow. No two of them may be neighbours, or one would hand its excess to
  // another that cannot hold it either.
  void
  TransportProblem::find_small_elements()
  {
    ScratchData scratch(*this);
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (has_element(cell) &&
          volume_fractions[cell->active_cell_index()] <= parameters.threshold)
        if (const SmallElement small = make_small_element(cell, scratch);
            small.eta > 0.)
          small_elements.emplace(cell, small);

    for (const auto &entry : small_elements)
      for (const unsigned int f : entry.first->face_indices())
        AssertThrow(entry.first->at_boundary(f) ||
                      small_elements.count(entry.first->neighbor(f)) == 0,
                    ExcMessage("Two stabilized elements are neighbours. The "
                               "paper's method does not cover this mesh."));
  }

  // ### The matrices
  //
  // The upwind scheme couples an element with its face neighbours. The
  // stabilization also couples the neighbours of a small element with each
  // other, and no function of DoFTools knows that. So we fill in the pattern
  // ourselves. M, and with it the inverse, has one block for each element.
  void
  TransportProblem::setup_matrices()
  {
    DynamicSparsityPattern transport_pattern(dof_handler.n_dofs());
    DynamicSparsityPattern mass_pattern(dof_handler.n_dofs());

    const auto couple = [](DynamicSparsityPattern &pattern,
                           const Indices          &rows,
                           const Indices          &columns) {
      for (const types::global_dof_index row : rows)
        for (const types::global_dof_index column : columns)
          pattern.add(row, column);
    };

    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (has_element(cell))
        {
          const Indices own    = dof_indices(cell);
          Indices       around = own;
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f) && has_element(cell->neighbor(f)))
              for (const auto dof : dof_indices(cell->neighbor(f)))
                around.push_back(dof);

          couple(mass_pattern, own, own);
          couple(transport_pattern, own, around);
          if (small_elements.count(cell) > 0)
            couple(transport_pattern, around, small_elements.at(cell).stencil);
        }

    transport_matrix.reinit(transport_pattern);
    inverse_mass_matrix.reinit(mass_pattern);
  }

  // ### The cell worker
  //
  // It integrates the mass matrix and the volume term of a. On a small element
  // it adds the volume terms of J0 and J1, which have the same form, with
  // bypass() in the place of u.
  void
  TransportProblem::cell_worker(const Cell  &cell,
                                ScratchData &scratch,
                                CopyData    &copy) const
  {
    if (!has_element(cell))
      return;

    const FEValues<dim> &element  = scratch.element_values(cell);
    const Indices        dofs     = dof_indices(cell);
    const auto           found    = small_elements.find(cell);
    const bool           is_small = found != small_elements.end();

    LocalMatrix mass(dofs, dofs);
    LocalMatrix upwind(dofs, dofs);
    LocalMatrix dod(dofs, is_small ? found->second.stencil : Indices());
    for (const unsigned int q : element.quadrature_point_indices())
      {
        const Point<dim>    &p    = element.quadrature_point(q);
        const Tensor<1, dim> beta = ramp.velocity(p);
        for (const unsigned int i : element.dof_indices())
          {
            const double w = element.shape_value(i, q) * element.JxW(q);
            const double beta_grad_w =
              beta * element.shape_grad(i, q) * element.JxW(q);

            for (const unsigned int j : element.dof_indices())
              {
                mass.values(i, j) += element.shape_value(j, q) * w;
                upwind.values(i, j) -= element.shape_value(j, q) * beta_grad_w;
              }
            for (unsigned int j = 0; j < dod.columns.size(); ++j)
              dod.values(i, j) -=
                found->second.bypass(j, p, parameters.rho) * beta_grad_w;
          }
      }

    mass.values.gauss_jordan();
    copy.inverse_mass.push_back(mass);
    copy.transport.push_back(upwind);
    if (is_small)
      copy.transport.push_back(dod);
  }

  // ### The face terms of J0 and J1
  //
  // If the cell has a small element, this adds int_out bypass(u) beta.[[w]] on
  // one of its faces. jump_of_test_function(i, q) is w_here - w_there for the
  // test function of row i, so this serves inner faces and the boundary alike.
  template <typename Jump>
  void
  TransportProblem::add_outflow_terms(const Cell                  &cell,
                                      const FEFaceValuesBase<dim> &face,
                                      const Indices               &rows,
                                      const Jump &jump_of_test_function,
                                      CopyData   &copy) const
  {
    const auto found = small_elements.find(cell);
    if (found == small_elements.end())
      return;

    const SmallElement &small = found->second;
    LocalMatrix         dod(rows, small.stencil);
    for (const unsigned int q : face.quadrature_point_indices())
      {
        const Point<dim> &p = face.quadrature_point(q);
        const double      flux =
          ramp.velocity(p) * face.normal_vector(q) * face.JxW(q);
        if (flux > 0.)
          for (unsigned int i = 0; i < rows.size(); ++i)
            for (unsigned int j = 0; j < small.stencil.size(); ++j)
              dod.values(i, j) +=
                small.bypass(j, p, 1.) * flux * jump_of_test_function(i, q);
      }
    copy.transport.push_back(dod);
  }

  // ### The boundary worker
  //
  // On the sides of the square, the outflow belongs to a and the inflow to l.
  // Each cut face has its own rule, so we build an FEFaceValues on the spot.
  void
  TransportProblem::boundary_worker(const Cell        &cell,
                                    const unsigned int f,
                                    ScratchData       &scratch,
                                    CopyData          &copy) const
  {
    const Quadrature<dim - 1> rule = scratch.face_quadrature(cell, f);
    if (rule.size() == 0)
      return;

    FEFaceValues<dim> face(fe, rule, scratch.face_flags);
    face.reinit(cell, f);
    const Indices dofs = dof_indices(cell);

    LocalMatrix upwind(dofs, dofs);
    for (const unsigned int q : face.quadrature_point_indices())
      {
        const Point<dim> &p = face.quadrature_point(q);
        const double      flux =
          ramp.velocity(p) * face.normal_vector(q) * face.JxW(q);
        for (const unsigned int i : face.dof_indices())
          if (flux > 0.)
            for (const unsigned int j : face.dof_indices())
              upwind.values(i, j) +=
                face.shape_value(j, q) * flux * face.shape_value(i, q);
          else
            copy.inflow.push_back({dofs[i], p, flux * face.shape_value(i, q)});
      }
    copy.transport.push_back(upwind);

    const auto jump = [&](const unsigned int i, const unsigned int q) {
      return face.shape_value(i, q);
    };
    add_outflow_terms(cell, face, dofs, jump, copy);
  }

  // ### The face worker
  //
  // The upwind term is that of step-12. mesh_loop visits a face once, and the
  // small element may be on either side. Seen from the neighbour, the normal
  // and the jump both change their sign.
  void
  TransportProblem::face_worker(const Cell        &cell,
                                const unsigned int f,
                                const Cell        &neighbor,
                                const unsigned int neighbor_f,
                                ScratchData       &scratch,
                                CopyData          &copy) const
  {
    const Quadrature<dim - 1> rule = scratch.face_quadrature(cell, f);
    if (rule.size() == 0)
      return;

    FEInterfaceValues<dim> interface(fe, rule, scratch.face_flags);
    interface.reinit(cell,
                     f,
                     numbers::invalid_unsigned_int,
                     neighbor,
                     neighbor_f,
                     numbers::invalid_unsigned_int);
    const auto   &here  = interface.get_fe_face_values(0);
    const auto   &there = interface.get_fe_face_values(1);
    const Indices dofs  = interface.get_interface_dof_indices();

    const auto jump = [&](const unsigned int i, const unsigned int q) {
      return interface.jump_in_shape_values(i, q);
    };
    const auto opposite_jump = [&](const unsigned int i, const unsigned int q) {
      return -jump(i, q);
    };

    LocalMatrix upwind(dofs, dofs);
    for (const unsigned int q : here.quadrature_point_indices())
      {
        const double flux = ramp.velocity(here.quadrature_point(q)) *
                            here.normal_vector(q) * here.JxW(q);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          for (unsigned int j = 0; j < dofs.size(); ++j)
            upwind.values(i, j) +=
              interface.shape_value(flux > 0., j, q) * flux * jump(i, q);
      }
    copy.transport.push_back(upwind);

    add_outflow_terms(cell, here, dofs, jump, copy);
    add_outflow_terms(neighbor, there, dofs, opposite_jump, copy);
  }

  // ### The loop
  //
  // mesh_loop calls the three workers for a cell and its faces with a fresh
  // CopyData, and then the copier. The workers may run side by side, but the
  // copier never does, so it alone writes to the global objects.
  void
  TransportProblem::assemble_system()
  {
    const auto on_cell =
      [this](const Cell &cell, ScratchData &scratch, CopyData &copy) {
        cell_worker(cell, scratch, copy);
      };
    const auto on_boundary = [this](const Cell        &cell,
                                    const unsigned int f,
                                    ScratchData       &scratch,
                                    CopyData          &copy) {
      boundary_worker(cell, f, scratch, copy);
    };
    const auto on_face = [this](const Cell        &cell,
                                const unsigned int f,
                                const unsigned int /*subface*/,
                                const Cell        &neighbor,
                                const unsigned int neighbor_f,
                                const unsigned int /*neighbor_subface*/,
                                ScratchData &scratch,
                                CopyData    &copy) {
      face_worker(cell, f, neighbor, neighbor_f, scratch, copy);
    };
    const auto copier = [this](const CopyData &copy) {
      for (const LocalMatrix &local : copy.transport)
        transport_matrix.add(local.rows, local.columns, local.values);
      for (const LocalMatrix &local : copy.inverse_mass)
        inverse_mass_matrix.add(local.rows, local.columns, local.values);
      inflow_terms.insert(inflow_terms.end(),
                          copy.inflow.begin(),
                          copy.inflow.end());
    };

    MeshWorker::mesh_loop(dof_handler.begin_active(),
                          dof_handler.end(),
                          on_cell,
                          copier,
                          ScratchData(*this),
                          CopyData(),
                          MeshWorker::assemble_own_cells |
                            MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_once,
                          on_boundary,
                          on_face);

    transport_matrix.compress(VectorOperation::add);
    inverse_mass_matrix.compress(VectorOperation::add);
  }

  // ### Time stepping
  //
  // We start from the L2 projection of the initial values onto the elements.
  void
  TransportProblem::project_initial_values()
  {
    ScratchData    scratch(*this);
    Vector<double> moments(dof_handler.n_dofs());
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (has_element(cell))
        {
          const FEValues<dim> &element = scratch.element_values(cell);
          const Indices        dofs    = dof_indices(cell);
          for (const unsigned int q : element.quadrature_point_indices())
            for (const unsigned int i : element.dof_indices())
              moments(dofs[i]) +=
                ramp.solution(element.quadrature_point(q), 0.) *
                element.shape_value(i, q) * element.JxW(q);
        }

    solution.reinit(dof_handler.n_dofs());
    inverse_mass_matrix.vmult(solution, moments);
  }

  // An explicit Euler step takes u to u - dt M^-1 (A u + l(t)). It does not
  // know of small elements: the stabilization is all in A.
  void
  TransportProblem::euler_step(const double time, Vector<double> &u) const
  {
    Vector<double> residual(u.size());
    transport_matrix.vmult(residual, u);
    for (const InflowTerm &term : inflow_terms)
      residual(term.row) += term.weight * ramp.solution(term.point, time);

    Vector<double> rate(u.size());
    inverse_mass_matrix.vmult(rate, residual);
    u.add(-time_step, rate);
  }

  // Degree 0 takes Euler steps. Degree 1 takes the SSP Runge-Kutta scheme of
  // order 2, which is the mean of u and the result of two Euler steps.
  void
  TransportProblem::solve()
  {
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        const double time = step * time_step;
        if (parameters.degree == 0)
          euler_step(time, solution);
        else
          {
            Vector<double> stage = solution;
            euler_step(time, stage);
            euler_step(time + time_step, stage);
            solution.sadd(0.5, 0.5, stage);
          }

        AssertThrow(solution.linfty_norm() < 1e10,
                    ExcMessage("The solution blew up in step " +
                               std::to_string(step + 1) + " of " +
                               std::to_string(n_steps) + "."));
      }
  }

  // ### Errors and output
  //
  // VectorTools::integrate_difference() would integrate over whole cells, so we
  // sum up the errors ourselves.
  void
  TransportProblem::add_errors(ConvergenceTable &table) const
  {
    ScratchData scratch(*this);
    double      l1_error         = 0.;
    double      l2_error_squared = 0.;
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (has_element(cell))
        {
          const FEValues<dim> &element = scratch.element_values(cell);
          std::vector<double>  values(element.n_quadrature_points);
          element.get_function_values(solution, values);
          for (const unsigned int q : element.quadrature_point_indices())
            {
              const double error =
                values[q] -
                ramp.solution(element.quadrature_point(q), parameters.end_time);
              l1_error += std::abs(error) * element.JxW(q);
              l2_error_squared += error * error * element.JxW(q);
            }
        }
    table.add_value("L1", l1_error);
    table.add_value("L2", std::sqrt(l2_error_squared));
  }

  // DataOut draws whole cells. To see the domain alone, clip them at
  // level_set = 0 in ParaView or VisIt.
  void
  TransportProblem::output_results() const
  {
    Vector<double> eta(triangulation.n_active_cells());
    for (const auto &[cell, small] : small_elements)
      eta(cell->active_cell_index()) = small.eta;

    DataOut<dim> data_out;
    data_out.attach_dof_handler(dof_handler);
    data_out.add_data_vector(dof_handler, solution, "u");
    data_out.add_data_vector(level_set_dof_handler, level_set, "level_set");
    data_out.add_data_vector(eta, "eta", DataOut<dim>::type_cell_data);
    data_out.set_cell_selection(
      [this](const Triangulation<dim>::cell_iterator &cell) {
        return cell->is_active() && has_element(Cell(&triangulation,
                                                     cell->level(),
                                                     cell->index(),
                                                     &dof_handler));
      });
    data_out.build_patches();

    std::ofstream file("solution-" + std::to_string(n_cells) + ".vtu");
    AssertThrow(file, ExcMessage("The VTU file cannot be written here."));
    data_out.write_vtu(file);
  }

  void
  TransportProblem::run(ConvergenceTable &table)
  {
    make_grid();
    distribute_dofs();
    find_small_elements();
    setup_matrices();
    assemble_system();
    project_initial_values();
    solve();

    double smallest = 1.;
    for (const Cell &cell : dof_handler.active_cell_iterators())
      if (has_element(cell))
        smallest =
          std::min(smallest, volume_fractions[cell->active_cell_index()]);

    table.add_value("N", n_cells);
    table.add_value("unknowns", dof_handler.n_dofs());
    table.add_value("smallest", smallest);
    table.add_value("stabilized",
                    static_cast<unsigned int>(small_elements.size()));
    table.add_value("steps", n_steps);
    add_errors(table);

    if (parameters.write_vtu)
      output_results();
  }

  // We solve on each mesh, and print the errors with their orders in h.
  void
  run_convergence_study(const Parameters &parameters)
  {
    ConvergenceTable table;
    for (const unsigned int n_cells : parameters.cells)
      TransportProblem(parameters, n_cells).run(table);

    table.set_scientific("smallest", true);
    table.set_precision("smallest", 1);
    for (const char *norm : {"L1", "L2"})
      {
        table.set_scientific(norm, true);
        table.set_precision(norm, 6);
        table.evaluate_convergence_rates(norm,
                                         "N",
                                         ConvergenceTable::reduction_rate_log2,
                                         1);
      }
    table.write_text(std::cout);
  }
} // namespace StepDoD

// ### The main function
//
// Trilinos needs MPI to be started, although we use one rank. The last argument
// of MPI_InitFinalize is the number of threads.
int
main(int argc, char **argv)
{
  using namespace dealii;
  try
    {
      const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
      AssertThrow(Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) == 1,
                  ExcMessage("This program runs on one MPI rank only."));
      AssertThrow(argc <= 2, ExcMessage("Usage: step-dod [parameter file]"));

      StepDoD::Parameters parameters;
      if (argc == 2)
        parameters.read(argv[1]);
      StepDoD::run_convergence_study(parameters);
    }
  catch (const std::exception &exception)
    {
      std::cerr << exception.what() << std::endl;
      return 1;
    }
  return 0;
}

// ## Results
//
// "./step-dod step-dod.prm" prints this table, with the order after each error:
//
//   N  unknowns smallest stabilized steps        L1                L2
//   20     1014  4.6e-03          2   100 2.119816e-03    - 3.420292e-03    -
//   40     3987  9.2e-04          6   200 5.055706e-04 2.07 8.524880e-04 2.00
//   80    15801  4.9e-04         11   400 1.238378e-04 2.03 2.150352e-04 1.99
//
// The smallest element fills less than a thousandth of its cell on the finer
// meshes. Yet the number of steps only follows N, and the order is 2. A few
// stabilized elements are enough for that; the field "eta" of solution-N.vtu
// shows where they are. Try these changes to the parameter file:
//
// - Degree = 0 gives order 1.
// - Ramp angle = 45 makes every other cut element a triangle that fills 2e-6 of
//   its cell at N = 20. The step stays the same, and the error about the same.
// - Threshold = 0 leaves the plain upwind scheme. At N = 40 it blows up within
//   a tenth of the steps.
// - Rho = 0.4 or 0.6 blows up as well. With 1/2, the terms of J1 cancel those
//   by which the slope of a small element acts on itself. With any other value
//   a part of them stays, and is divided by the tiny mass matrix.
//
// ## Possibilities for extension
//
// ### A basis for each element
//
// The condition number of an element's mass matrix grows as the inverse of its
// volume fraction, which is why distribute_dofs() has a lower limit. Centre and
// scale the shape functions on each element, as SmallElement::basis() does. For
// still smaller elements, a + J0 loses digits by cancellation. Show that for w
// on E it equals (1 - eta) a + eta int_E (beta.grad u) w, and assemble that.
//
// ### A limiter
//
// Replace the sine wave by a jump. Degree 0 stays within the range of the data,
// and degree 1 overshoots. The paper applies the limiter of Barth and Jespersen
// after each stage. A basis that is centred on the element makes that easy,
// since the slope can then be scaled without changing the mean.
//
// ### Other domains
//
// Replace Ramp by a flow between two circles, and raise the degree of
// level_set_fe. If the flow crosses the embedded boundary, that needs the terms
// of boundary_worker() as well, from get_surface_fe_values() of
// NonMatching::FEValues. A small element at an inflow boundary takes g for
// u_upwind, and -g_t / |beta| for its derivative along the flow. Watch the
// spectrum of M^-1 A: on curved trajectories, linear functions no longer solve
// the local problems exactly, and the cancellation at rho = 1/2 is not perfect.
//
// ### Larger problems
//
// Raise the number of threads in main(), and mesh_loop uses them. For MPI, take
// a parallel::distributed::Triangulation and Trilinos vectors, as in step-40.
// Mind that J0 and J1 couple cells that are no face neighbours. Let the owner
// of a small element assemble all its terms, and compress() will send the rows.
//
// ### Beyond the paper
//
// What should happen if two small elements are neighbours, as is the rule in
// 3D? Which terms must join J0 and J1 at degree 2? And what takes the place of
// the trajectory for Burgers' equation, or for a system with several waves?
// cutwind's method dod-patch is one answer to the first two questions.
