#include <cutwind/base/exceptions.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/stabilization/methods.h>
#include <cutwind/operator/stabilization/small_cells.h>
#include <cutwind/operator/stabilization/trajectories.h>

#include <deal.II/lac/identity_matrix.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// A rate times the step that is small beside the capacity's omega.
    constexpr double bearable_stiffness = 0.1;

    /// J^0 + J^1 of one small cell E, without the factor eta. With T = T_E,
    /// len = len(T_E), and [u] = u_upstream - u on the inflow faces:
    ///
    ///   J^0 = -int_E T[u] beta.grad w + int_out T[u] beta.[[w]]
    ///   J^1 = -rho int_E len T[d_tau u] beta.grad w + int_out len T[d_tau u]
    ///   beta.[[w]]
    ///
    /// For w on E itself, J^0 is a_E(T[u], w), and that is int_in |beta.n| [u]
    /// w by the definition of T. So there a + eta J^0 is (1 - eta) a + eta
    /// int_E (beta.grad u) w, which has no cancellation however small E is.
    template <int dim>
    class SmallCellTerms
    {
    public:
      SmallCellTerms(const UpwindForm<dim> &form,
                     const CellId           cell,
                     const double           eta,
                     const double           rho,
                     Assembler<dim>        &assembler)
        : form(form)
        , space(form.space)
        , cell(cell)
        , eta(eta)
        , rho(rho)
        , integrals(form.integrals(cell))
        , trajectories(form, cell)
        , assembler(assembler)
      {
        collect_tests();
      }

      void
      assemble(const double time_step)
      {
        Jump own = trace_jump(integrals.boundary.rule,
                              cell,
                              integrals.boundary.rule.points,
                              -1.);
        for (unsigned int f = 0; f < 2 * dim; ++f)
          if (const FaceIntegrals<dim> &face = integrals.faces[f];
              !face.upstream.empty())
            {
              const Jump part =
                trace_jump(face.rule, cell, face.rule.points, -1.);
              accumulate(own.value, 1., part.value);
              accumulate(own.derivative, 1., part.derivative);

              const Jump upstream = trace_jump(
                face.rule,
                *face.neighbor,
                form.seen_from_neighbor(*face.neighbor, f, face.rule.points),
                1.);
              for (const Test &test : tests)
                add(test,
                    Column::of_cell(*face.neighbor),
                    test.apply(upstream));
            }

        std::vector<Matrix> own_blocks;
        for (const Test &test : tests)
          {
            own_blocks.push_back(own_blocks.empty() ?
                                   with_advection(test.apply(own)) :
                                   test.apply(own));
            add(test, Column::of_cell(cell), own_blocks.back());
          }

        // The plain terms are booked with the weight 1 - eta, but all their
        // flux crosses the boundary.
        assembler.add_outflow(cell,
                              Column::of_cell(cell),
                              eta,
                              integrals.boundary.outflow);
        if (!integrals.boundary.upstream.empty())
          {
            assembler.add_inflow(cell,
                                 assembler.boundary_load(cell,
                                                         integrals.boundary),
                                 eta,
                                 assembler.identity);
            add_inflow_data();
          }
        if (rho == 0.5 && space.degree == 1)
          pass_on_remainder(own_blocks, time_step);
      }

    private:
      /// T[u] and T[d_tau u] in the local basis, a column for each unknown.
      struct Jump
      {
        Matrix value;
        Matrix derivative;
      };

      /// How one cell's test functions, or the boundary, see them.
      struct Test
      {
        std::optional<CellId> cell;
        Matrix                j0;
        Matrix                j1;

        /// The plain term by which they receive from E.
        Matrix plain;

        Matrix
        apply(const Jump &jump) const
        {
          Matrix block = multiply(j0, jump.value);
          accumulate(block, 1., multiply(j1, jump.derivative));
          return block;
        }
      };

      /// int (beta.n)^+ v w and int (beta.n)^+ len v w, times @p sign.
      Test
      outflow_test(const std::optional<CellId> row,
                   const FluxRule<dim>        &rule,
                   const Matrix               &w,
                   const double                sign) const
      {
        const Matrix v = trajectories.basis.values(rule.points);
        Test         test{row, Matrix(), Matrix(), Matrix()};
        accumulate(test.plain,
                   sign,
                   integrate(w,
                             rule.outflow(),
                             space.basis(cell).values(rule.points)));
        accumulate(test.j0, sign, integrate(w, rule.outflow(), v));
        accumulate(test.j1,
                   sign,
                   integrate(w, times_length(rule.outflow(), rule.points), v));
        return test;
      }

      std::vector<double>
      times_length(std::vector<double>            weights,
                   const std::vector<Point<dim>> &points) const
      {
        const std::vector<double> length = trajectories.length(points);
        for (std::size_t q = 0; q < weights.size(); ++q)
          weights[q] *= length[q];
        return weights;
      }

      /// The first test is that of the small cell.
      void
      collect_tests()
      {
        const Basis<dim>   &basis  = space.basis(cell);
        const Rule<dim>    &rule   = space.rule(cell);
        const FluxRule<dim> around = integrals.around();

        Test own{cell,
                 Matrix(),
                 outflow_test(cell, around, basis.values(around.points), 1.).j1,
                 Matrix()};
        accumulate(own.j1,
                   -rho,
                   integrate(basis.derivatives(rule.points,
                                               form.velocity.in_cell(cell)),
                             times_length(rule.weights, rule.points),
                             trajectories.basis.values(rule.points)));
        tests.push_back(own);

        for (unsigned int f = 0; f < 2 * dim; ++f)
          if (const FaceIntegrals<dim> &face = integrals.faces[f];
              !face.outflow.empty())
            tests.push_back(
              outflow_test(face.neighbor,
                           face.rule,
                           space.basis(*face.neighbor)
                             .values(form.seen_from_neighbor(
                               *face.neighbor, f, face.rule.points)),
                           -1.));

        if (const FaceIntegrals<dim> &boundary = integrals.boundary;
            !boundary.outflow.empty())
          tests.push_back(outflow_test(std::nullopt,
                                       boundary.rule,
                                       basis.values(boundary.rule.points),
                                       1.));
      }

      /// The share of @p source's polynomial in the jumps on a part of the
      /// boundary.
      Jump
      trace_jump(const FluxRule<dim>           &rule,
                 const CellId                   source,
                 const std::vector<Point<dim>> &points,
                 const double                   sign) const
      {
        std::vector<Tensor<1, dim>> directions =
          form.velocity.at(cell, rule.points);
        for (Tensor<1, dim> &direction : directions)
          if (direction.norm() > 0.)
            direction /= direction.norm();

        Jump jump;
        accumulate(jump.value,
                   sign,
                   trajectories.extend(rule,
                                       space.basis(source).values(points)));
        accumulate(jump.derivative,
                   sign,
                   trajectories.extend(
                     rule,
                     space.basis(source).derivatives(points, directions)));
        return jump;
      }

      /// Adds int_E (beta.grad u) w in the form that conserves mass. For rho =
      /// 1/2 it cancels J^1 of the cell's own slope, and round-off must not
      /// stay behind.
      Matrix
      with_advection(Matrix block) const
      {
        const FluxRule<dim> around = integrals.around();
        const Matrix        values = space.basis(cell).values(around.points);
        accumulate(block, 1., integrals.transport);
        accumulate(block, 1., integrate(values, around.fluxes, values));

        const std::vector<double> inflow = around.inflow();
        const double              round_off =
          1e-12 * std::accumulate(inflow.begin(), inflow.end(), 0.);
        for (auto &entry : block)
          if (std::abs(entry.value()) < round_off)
            entry.value() = 0.;
        return block;
      }

      /// For rho = 1/2 on a ramp, a + J does not read u on E. Elsewhere the
      /// local problems are inexact, and what remains is stiff on a tiny cell.
      /// The share of it that one step cannot bear reads the upstream
      /// polynomials instead. That keeps the mass and the order.
      void
      pass_on_remainder(const std::vector<Matrix> &own_blocks,
                        const double               time_step)
      {
        const double stiffness = eta * time_step *
                                 own_blocks.front().frobenius_norm() /
                                 space.geometry.volume(cell);
        double inflow = 0.;
        for (const FaceIntegrals<dim> &face : integrals.faces)
          inflow += face.upstream.empty() ? 0. : face.inflow(0, 0);
        if (stiffness <= bearable_stiffness || inflow == 0.)
          return;

        const double share = 1. - bearable_stiffness / stiffness;
        for (std::size_t t = 0; t < tests.size(); ++t)
          {
            Matrix moved;
            accumulate(moved, share, own_blocks[t]);
            accumulate(moved, share, tests[t].plain);
            for (unsigned int f = 0; f < 2 * dim; ++f)
              if (const FaceIntegrals<dim> &face = integrals.faces[f];
                  !face.upstream.empty())
                {
                  Matrix block = multiply(moved, extension_from(f));
                  block *= face.inflow(0, 0) / inflow;
                  add(tests[t], Column::of_cell(*face.neighbor), block);
                }
            moved *= -1.;
            add(tests[t], Column::of_cell(cell), moved);
          }
      }

      /// Takes the coefficients of the neighbour at a face to those of the same
      /// polynomial on E.
      Matrix
      extension_from(const unsigned int face) const
      {
        const CellId         neighbor = *integrals.faces[face].neighbor;
        const Basis<dim>    &here     = space.basis(cell);
        const Basis<dim>    &there    = space.basis(neighbor);
        const Grid<dim>     &grid     = space.geometry.grid;
        const Tensor<1, dim> shift =
          -grid.size(face % 2 == 0 ? neighbor : cell)[face / 2] *
          face_normal<dim>(face);
        return multiply(multiply(here.from_monomials,
                                 here.monomials.express(there.monomials,
                                                        shift)),
                        there.to_monomials);
      }

      /// Upstream of the boundary, u = g and d_tau u = -g_t / |beta|.
      void
      add_inflow_data()
      {
        const FluxRule<dim> rule = integrals.boundary.rule.inflow_part();
        const std::vector<Point<dim>> &points =
          integrals.boundary.inflow_points;
        const std::vector<Tensor<1, dim>> beta = form.velocity.at(points);

        Matrix       data  = dealii::IdentityMatrix(points.size());
        const Matrix value = trajectories.extend(rule, data);
        for (std::size_t q = 0; q < points.size(); ++q)
          data(q, q) = beta[q].norm() > 0. ? -1. / beta[q].norm() : 0.;
        const Matrix derivative = trajectories.extend(rule, data);

        for (const Test &test : tests)
          {
            if (!test.j0.empty())
              add(test,
                  assembler.make_load(points, multiply(test.j0, value)),
                  assembler.identity);
            if (!test.j1.empty() && space.degree > 0)
              add(test,
                  assembler.make_load(points,
                                      multiply(test.j1, derivative),
                                      true),
                  assembler.identity);
          }
      }

      void
      add(const Test &test, const Column column, const Matrix &block)
      {
        if (test.cell)
          assembler.add(*test.cell, column, eta, block);
        else
          assembler.add_outflow(cell, column, eta, block);
      }

      const UpwindForm<dim>    &form;
      const Space<dim>         &space;
      const CellId              cell;
      const double              eta;
      const double              rho;
      const CellIntegrals<dim> &integrals;
      const Trajectories<dim>   trajectories;
      Assembler<dim>           &assembler;
      std::vector<Test>         tests;
    };

    /// The stabilization of Engwer, May, Nuessing and Streitbuerger.
    template <int dim>
    class DodTrajectory : public SmallCells<dim>
    {
    public:
      explicit DodTrajectory(const StabilizationInput<dim> &input)
        : SmallCells<dim>(input)
        , rho(input.parameters.rho)
        , time_step(input.time_step)
      {
        const Geometry<dim> &geometry = input.form.space.geometry;
        std::vector<CellId>  paired;
        for (const auto &entry : this->capacities)
          {
            const auto &faces = input.form.integrals(entry.first).faces;
            if (geometry.is_owned(entry.first) &&
                std::any_of(
                  faces.begin(), faces.end(), [this](const auto &face) {
                    return face.neighbor && this->eta(*face.neighbor) > 0.;
                  }))
              paired.push_back(entry.first);
          }
        if (const auto where = describe_cells(geometry, paired))
          throw InputError(
            "Stabilization/Method: dod-trajectory cannot stabilize "
            "two cells side by side, and this mesh has " +
            *where + ", with such a neighbour. Use dod-patch.");
      }

      double
      cell_weight(const CellId cell) const override
      {
        return this->capacity(cell);
      }

      void
      assemble(Assembler<dim> &assembler) const override
      {
        for (const auto &[cell, capacity] : this->capacities)
          SmallCellTerms<dim>(this->form, cell, 1. - capacity, rho, assembler)
            .assemble(time_step);
      }

    private:
      const double rho;
      const double time_step;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_dod_trajectory(const StabilizationInput<dim> &input)
  {
    if (dim == 3 || input.form.space.degree > 1)
      throw InputError("Stabilization/Method: dod-trajectory covers degrees 0 "
                       "and 1 in 1D and 2D. Use dod-patch.");
    return std::make_unique<DodTrajectory<dim>>(input);
  }

  template <int dim>
  double
  dod_trajectory_step(const Tensor<1, dim> &h,
                      const unsigned int    degree,
                      const Speeds         &speeds)
  {
    double smallest_edge = h[0];
    for (unsigned int d = 1; d < dim; ++d)
      smallest_edge = std::min(smallest_edge, h[d]);
    return (dim == 1 ? 0.5 : 0.3) * smallest_edge /
           ((2 * degree + 1) * speeds.magnitude);
  }

  template std::unique_ptr<Stabilization<1>>
  make_dod_trajectory(const StabilizationInput<1> &);
  template std::unique_ptr<Stabilization<2>>
  make_dod_trajectory(const StabilizationInput<2> &);
  template std::unique_ptr<Stabilization<3>>
  make_dod_trajectory(const StabilizationInput<3> &);
  template double
  dod_trajectory_step(const Tensor<1, 1> &, unsigned int, const Speeds &);
  template double
  dod_trajectory_step(const Tensor<1, 2> &, unsigned int, const Speeds &);
  template double
  dod_trajectory_step(const Tensor<1, 3> &, unsigned int, const Speeds &);
} // namespace cutwind
