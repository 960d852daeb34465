#include <cutwind/base/exceptions.h>

#include <cutwind/mesh/checks.h>

#include <cutwind/transport/stabilization/methods.h>
#include <cutwind/transport/stabilization/small_cell_jumps.h>
#include <cutwind/transport/stabilization/small_cells.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// A rate times the step that is small beside the capacity's omega.
    constexpr double bearable_stiffness = 0.1;

    /// The stabilization of Engwer, May, Nuessing and Streitbuerger. On a small
    /// cell E it adds eta (J^0 + J^1). With T = T_E, len = len(T_E), and
    /// [u] = u_upstream - u on the inflow faces:
    ///
    ///   J^0 = -int_E T[u] beta.grad w + int_out T[u] beta.[[w]]
    ///   J^1 = -rho int_E len T[d_tau u] beta.grad w
    ///         + int_out len T[d_tau u] beta.[[w]]
    template <int dim>
    class DodTrajectory : public SmallCells<dim>
    {
    public:
      explicit DodTrajectory(const StabilizationInput<dim> &input)
        : SmallCells<dim>(input)
        , space(input.form.space)
        , rho(input.parameters.rho)
      {
        refuse_pairs();
        collectively(space.geometry.communicator(), [&]() {
          for (const auto &entry : this->capacities)
            prepare(entry.first, input.time_step);
        });
      }

      /// All of J that is tested on E itself. There J^0 is a_E(T[u], w), which
      /// is int_in |beta.n| [u] w by the definition of T. So a + eta J^0 is (1
      /// - eta) a + eta int_E (beta.grad u) w, which has no cancellation
      /// however small E is.
      void
      cell_worker(const ElementIntegrals<dim> &integrals,
                  CopyData                    &copy) const override
      {
        Stabilization<dim>::cell_worker(integrals, copy);
        if (const SmallCell *cell = find(integrals.element))
          add_terms(*cell,
                    cell->own_test,
                    cell->own_block,
                    Matrix(),
                    Operand::of(integrals.element),
                    copy);
      }

      /// -int_out (T[u] + len T[d_tau u]) (beta.n) w, for w on an outflow
      /// neighbour.
      void
      face_worker(const ElementIntegrals<dim> &integrals,
                  const unsigned int           f,
                  CopyData                    &copy) const override
      {
        Stabilization<dim>::face_worker(integrals, f, copy);
        const FaceIntegrals<dim> &face = integrals.faces[f];
        if (const SmallCell *cell = find(integrals.element);
            cell != nullptr && !face.outflow.empty())
          {
            Matrix minus_w =
              space.basis(face.face.neighbor)
                .values(space.geometry.seen_from_neighbor(face.face,
                                                          face.rule.points));
            minus_w *= -1.;
            add_outflow_terms(
              *cell, face.rule, minus_w, Operand::of(face.face.neighbor), copy);
          }
      }

      /// What would go to a neighbour leaves the domain.
      void
      boundary_worker(const ElementIntegrals<dim> &integrals,
                      const unsigned int           f,
                      CopyData                    &copy) const override
      {
        Stabilization<dim>::boundary_worker(integrals, f, copy);
        const FaceIntegrals<dim> &face = integrals.faces[f];
        if (const SmallCell *cell = find(integrals.element);
            cell != nullptr && !face.outflow.empty())
          add_outflow_terms(
            *cell,
            face.rule,
            space.basis(integrals.element).values(face.rule.points),
            {Operand::Kind::budget, Budget::outflow_entry(face.face.part)},
            copy);
      }

    private:
      using Test = typename SmallCellJumps<dim>::Test;

      struct SmallCell
      {
        ElementId           element;
        SmallCellJumps<dim> jumps;

        /// The cell's own test functions, and their block for its own unknowns.
        Test   own_test  = {Matrix(), Matrix()};
        Matrix own_block = Matrix();

        /// See pass_on_remainder().
        double                                    passed_share = 0.;
        std::vector<std::pair<ElementId, Matrix>> extensions   = {};
      };

      double
      plain_weight(const ElementId element) const override
      {
        return this->capacity(element);
      }

      const SmallCell *
      find(const ElementId element) const
      {
        const auto entry = cells.find(element);
        return entry == cells.end() ? nullptr : &entry->second;
      }

      void
      refuse_pairs() const
      {
        std::vector<ElementId> paired;
        for (const auto &entry : this->capacities)
          if (space.geometry.is_owned(entry.first) &&
              this->exchanges_with(entry.first,
                                   [this](const ElementId neighbor) {
                                     return this->eta(neighbor) > 0.;
                                   }))
            paired.push_back(entry.first);
        if (const auto where = describe_cells(space.geometry, paired))
          throw InputError(
            "Stabilization/Method: dod-trajectory cannot stabilize two cells "
            "side by side, and this mesh has " +
            *where + ", with such a neighbour. Use dod-patch.");
      }

      /// int (beta.n)^+ v w and int (beta.n)^+ len v w.
      static Test
      outflow_test(const Trajectories<dim> &trajectories,
                   const FluxRule<dim>     &rule,
                   const Matrix            &w)
      {
        const Matrix v = trajectories.basis.values(rule.points);
        return {integrate(w, rule.outflow(), v),
                integrate(w,
                          trajectories.times_length(rule.outflow(),
                                                    rule.points),
                          v)};
      }

      void
      prepare(const ElementId element, const double time_step)
      {
        SmallCell &cell =
          cells.emplace(element, SmallCell{element, {this->form, element}})
            .first->second;
        const Trajectories<dim>     &trajectories = cell.jumps.trajectories;
        const ElementIntegrals<dim> &integrals = this->form.integrals(element);
        const Basis<dim>            &basis     = space.basis(element);
        const Rule<dim>             &rule      = space.rule(element);
        const FluxRule<dim>          around    = integrals.around();
        const Matrix                 w         = basis.values(around.points);

        cell.own_test.j1 = outflow_test(trajectories, around, w).j1;
        accumulate(cell.own_test.j1,
                   -rho,
                   integrate(basis.derivatives(rule.points,
                                               this->form.velocity.in_element(
                                                 element, rule.points)),
                             trajectories.times_length(rule.weights,
                                                       rule.points),
                             trajectories.basis.values(rule.points)));

        // Add int_E (beta.grad u) w in the form that conserves mass. For rho =
        // 1/2 it cancels J^1 of the cell's own slope, and round-off must not
        // stay behind.
        cell.own_block = cell.jumps.of_own(cell.own_test);
        accumulate(cell.own_block, 1., integrals.transport);
        accumulate(cell.own_block, 1., integrate(w, around.fluxes, w));
        const std::vector<double> inflow = around.inflow();
        const double              round_off =
          1e-12 * std::accumulate(inflow.begin(), inflow.end(), 0.);
        for (double &entry : cell.own_block)
          if (std::abs(entry) < round_off)
            entry = 0.;

        if (rho == 0.5 && space.degree == 1)
          pass_on_remainder(cell, time_step);
      }

      /// For rho = 1/2 on a ramp, a + J does not read u on E. Elsewhere the
      /// local problems are inexact, and what remains is stiff on a tiny cell.
      /// The share of it that one step cannot bear reads the upstream
      /// polynomials instead, each by its share of the inflow. That keeps the
      /// mass and the order.
      void
      pass_on_remainder(SmallCell &cell, const double time_step) const
      {
        double inflow = 0.;
        for (const FaceIntegrals<dim> &face :
             this->form.integrals(cell.element).faces)
          if (face.face.is_interior() && !face.upstream.empty())
            {
              inflow += face.inflow(0, 0);
              accumulate(cell.extensions
                           .emplace_back(face.face.neighbor, Matrix())
                           .second,
                         face.inflow(0, 0),
                         extension(cell.element, face.face));
            }
        for (auto &entry : cell.extensions)
          entry.second *= 1. / (inflow);

        const double stiffness =
          this->eta(cell.element) * time_step *
          std::sqrt(std::inner_product(cell.own_block.begin(),
                                       cell.own_block.end(),
                                       cell.own_block.begin(),
                                       0.)) /
          space.geometry.volume(cell.element);
        if (stiffness > bearable_stiffness && inflow > 0.)
          cell.passed_share = 1. - bearable_stiffness / stiffness;
      }

      /// Takes the coefficients of the neighbour at a face to those of the same
      /// polynomial on the element.
      Matrix
      extension(const ElementId element, const Face<dim> &face) const
      {
        const Basis<dim>    &here  = space.basis(element);
        const Basis<dim>    &there = space.basis(face.neighbor);
        const Tensor<1, dim> shift =
          -space.geometry.grid.size(
            face.side % 2 == 0 ? face.neighbor : element)[face.side / 2] *
          face_normal<dim>(face.side);
        return multiply(multiply(here.from_monomials,
                                 here.monomials.express(there.monomials,
                                                        shift)),
                        there.to_monomials);
      }

      void
      add_outflow_terms(const SmallCell     &cell,
                        const FluxRule<dim> &rule,
                        const Matrix        &w,
                        const Operand        row,
                        CopyData            &copy) const
      {
        const Test   test = outflow_test(cell.jumps.trajectories, rule, w);
        const Matrix plain =
          integrate(w,
                    rule.outflow(),
                    space.basis(cell.element).values(rule.points));
        add_terms(cell, test, cell.jumps.of_own(test), plain, row, copy);
      }

      /// Adds eta (J^0 + J^1) to a row. @p own_block is its part for the
      /// unknowns on E, and @p plain the upwind term by which the row receives
      /// from E.
      void
      add_terms(const SmallCell &cell,
                const Test      &test,
                const Matrix    &own_block,
                const Matrix    &plain,
                const Operand    row,
                CopyData        &copy) const
      {
        const double eta = this->eta(cell.element);
        const auto   add = [&](const Operand column, const Matrix &block) {
          if (row.kind == Operand::Kind::budget)
            copy.book(row.number, column, eta, block);
          else
            copy.add(row, column, eta, block);
        };
        cell.jumps.of_upstream(test, copy, add);

        Matrix passed;
        accumulate(passed, cell.passed_share, own_block);
        accumulate(passed, cell.passed_share, plain);
        for (const auto &[neighbor, to_cell] : cell.extensions)
          add(Operand::of(neighbor), multiply(passed, to_cell));

        Matrix kept = own_block;
        accumulate(kept, -1., passed);
        add(Operand::of(cell.element), kept);
      }

      const Space<dim>              &space;
      const double                   rho;
      std::map<ElementId, SmallCell> cells;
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

  CUTWIND_INSTANTIATE_FUNCTION(make_dod_trajectory);
  CUTWIND_INSTANTIATE_FUNCTION(dod_trajectory_step);
} // namespace cutwind
