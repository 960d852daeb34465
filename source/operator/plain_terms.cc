#include <cutwind/operator/plain_terms.h>

#include <cutwind/space/dof_numbering.h>

#include <deal.II/dofs/dof_accessor.h>

#include <deal.II/meshworker/mesh_loop.h>

#include <algorithm>
#include <exception>

namespace cutwind
{
  namespace
  {
    template <int dim>
    struct ScratchData
    {
      /// Null on a cell that gets no row.
      std::shared_ptr<const CellIntegrals<dim>> integrals;
    };

    template <int dim>
    struct CopyData
    {
      CellId cell   = 0;
      bool   is_row = false;

      /// The blocks of the cell's row, by column.
      std::map<CellId, Matrix> blocks;
      FaceIntegrals<dim>       boundary;

      /// WorkStream aborts if a worker throws.
      std::exception_ptr error;
    };

    template <int dim>
    void
    copy_to_assembler(const CopyData<dim> &copy,
                      const double         weight,
                      Assembler<dim>      &assembler)
    {
      for (const auto &[column, block] : copy.blocks)
        assembler.add(copy.cell, Column::of_cell(column), 1., block);

      assembler.add_outflow(copy.cell,
                            Column::of_cell(copy.cell),
                            weight,
                            copy.boundary.outflow);
      if (copy.boundary.upstream.empty())
        return;

      const Column load = assembler.boundary_load(copy.cell, copy.boundary);
      assembler.add_inflow(copy.cell, load, weight, assembler.identity);
      if (copy.is_row)
        assembler.add(copy.cell, load, -weight, assembler.identity);
      else
        assembler.add_source(copy.cell, load, -weight);
    }
  } // namespace

  template <int dim>
  void
  assemble_plain_terms(const UpwindForm<dim>     &form,
                       const Stabilization<dim>  &stabilization,
                       const std::vector<CellId> &rows,
                       const std::vector<CellId> &at_box,
                       Assembler<dim>            &assembler)
  {
    std::vector<CellId> cells;
    std::set_union(rows.begin(),
                   rows.end(),
                   at_box.begin(),
                   at_box.end(),
                   std::back_inserter(cells));
    if (cells.empty())
      return;

    const CellHandler<dim> handler(form.space, std::move(cells));
    using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

    const auto cell_worker = [&](const Iterator   &cell,
                                 ScratchData<dim> &scratch,
                                 CopyData<dim>    &copy) {
      copy.cell   = handler.window.id(cell);
      copy.is_row = std::binary_search(rows.begin(), rows.end(), copy.cell);
      scratch.integrals = nullptr;
      try
        {
          if (!copy.is_row)
            {
              copy.boundary = form.boundary_integrals(copy.cell);
              return;
            }
          scratch.integrals = form.borrow_integrals(copy.cell);
        }
      catch (const std::exception &)
        {
          copy.error = std::current_exception();
          return;
        }

      const double weight = stabilization.cell_weight(copy.cell);
      copy.boundary       = scratch.integrals->boundary;
      Matrix &own         = copy.blocks[copy.cell];
      own.reinit(form.space.n_modes, form.space.n_modes);
      accumulate(own, weight, scratch.integrals->transport);
      accumulate(own, weight, copy.boundary.outflow);
    };

    // Each cell adds its own rows. So a face needs the same work whether its
    // neighbour is in the window, beyond its rim, or across a periodic face.
    const auto boundary_worker = [&](const Iterator &,
                                     const unsigned int f,
                                     ScratchData<dim>  &scratch,
                                     CopyData<dim>     &copy) {
      if (!scratch.integrals || !scratch.integrals->faces[f].neighbor)
        return;
      const FaceIntegrals<dim> &face = scratch.integrals->faces[f];
      accumulate(copy.blocks[copy.cell],
                 stabilization.cell_weight(copy.cell),
                 face.outflow);
      accumulate(copy.blocks[*face.neighbor],
                 -stabilization.coupling_weight(copy.cell, *face.neighbor),
                 face.upstream);
    };
    const auto face_worker = [&](const Iterator    &cell,
                                 const unsigned int f,
                                 unsigned int,
                                 const Iterator &,
                                 unsigned int,
                                 unsigned int,
                                 ScratchData<dim> &scratch,
                                 CopyData<dim>    &copy) {
      boundary_worker(cell, f, scratch, copy);
    };

    std::exception_ptr error;
    const auto         copier = [&](const CopyData<dim> &copy) {
      if (!error)
        error = copy.error;
      copy_to_assembler(copy, stabilization.cell_weight(copy.cell), assembler);
    };

    namespace MeshWorker = dealii::MeshWorker;
    MeshWorker::mesh_loop(handler.dof_handler.begin_active(),
                          handler.dof_handler.end(),
                          cell_worker,
                          copier,
                          ScratchData<dim>(),
                          CopyData<dim>(),
                          MeshWorker::assemble_own_cells |
                            MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_both,
                          boundary_worker,
                          face_worker);
    if (error)
      std::rethrow_exception(error);
  }

  template void
  assemble_plain_terms(const UpwindForm<1> &,
                       const Stabilization<1> &,
                       const std::vector<CellId> &,
                       const std::vector<CellId> &,
                       Assembler<1> &);
  template void
  assemble_plain_terms(const UpwindForm<2> &,
                       const Stabilization<2> &,
                       const std::vector<CellId> &,
                       const std::vector<CellId> &,
                       Assembler<2> &);
  template void
  assemble_plain_terms(const UpwindForm<3> &,
                       const Stabilization<3> &,
                       const std::vector<CellId> &,
                       const std::vector<CellId> &,
                       Assembler<3> &);
} // namespace cutwind
