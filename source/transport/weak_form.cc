#include <cutwind/base/activity.h>
#include <cutwind/base/sorted.h>

#include <cutwind/operator/assembler.h>

#include <cutwind/transport/user_terms.h>
#include <cutwind/transport/weak_form.h>

namespace cutwind
{
  template <int dim>
  Blocks
  WeakForm<dim>::assemble(const std::vector<ElementId> &wanted) const
  {
    Assembler<dim>         assembler(upwind.space,
                             stabilization.levels(),
                             upwind.inflow_rules.data.polynomial_degree() ==
                               0U);
    std::vector<ElementId> rows = stabilization.band();

    // Of a regular element on the box, the kernel leaves out only the inflow
    // data and the mass that crosses.
    const auto bind = [&](const ElementId element) {
      const bool is_row    = contains(rows, element);
      const auto integrals = is_row ?
                               upwind.borrow_integrals(element) :
                               std::make_shared<const ElementIntegrals<dim>>(
                                 upwind.integrals_on_box(element));
      return Workers{
        [this, integrals](CopyData &copy) {
          stabilization.cell_worker(*integrals, copy);
        },
        [this, integrals, is_row](const unsigned int f, CopyData &copy) {
          if (is_row)
            stabilization.face_worker(*integrals, f, copy);
        },
        [this, integrals](const unsigned int f, CopyData &copy) {
          const std::size_t first = copy.loads.size();
          stabilization.boundary_worker(*integrals, f, copy);

          // The budget lists each load with its part, and without weight if
          // another rank books it.
          if (!copy.is_owned)
            for (std::size_t load = first; load < copy.loads.size(); ++load)
              copy.add({Operand::Kind::budget,
                        Budget::inflow_entry(integrals->faces[f].face.part)},
                       {Operand::Kind::load, load},
                       1.,
                       Matrix(1, copy.n_modes));
        }};
    };

    Blocks blocks;
    upwind.velocity.fetch(1);
    collectively(upwind.space.geometry.communicator(), [&]() {
      for (const auto &term : terms)
        assemble_term(*term, upwind.velocity, time_step, assembler);
      for (const auto &more : {assembler.tested_elements(),
                               band.irregular,
                               upwind.velocity.exceptions_to_bulk(),
                               wanted})
        rows.insert(rows.end(), more.begin(), more.end());
      sort_unique(rows);

      std::vector<ElementId> visited;
      std::set_union(rows.begin(),
                     rows.end(),
                     band.at_box.begin(),
                     band.at_box.end(),
                     std::back_inserter(visited));
      Activity activity("Assembling the operator");
      blocks = std::move(assembler).assemble(visited,
                                             rows,
                                             [&](const ElementId element) {
                                               activity.advance(visited.size());
                                               return bind(element);
                                             });
    });
    return blocks;
  }

  CUTWIND_INSTANTIATE(struct WeakForm);
} // namespace cutwind
