#include <cutwind/base/sorted.h>

#include <cutwind/space/dof_numbering.h>
#include <cutwind/space/element_loop.h>

#include <deal.II/dofs/dof_accessor.h>

#include <deal.II/meshworker/mesh_loop.h>

#include <exception>

namespace cutwind
{
  namespace
  {
    /// The pieces of the cell at hand, with their faces and workers.
    template <int dim>
    struct ScratchData
    {
      struct Piece
      {
        Faces<dim> faces;
        Workers    workers;
      };
      std::vector<Piece> pieces;

      /// Visits the faces on one side of the cell, or those within it.
      void
      work_on(const unsigned int side, CopyData &copy) const
      {
        for (const Piece &piece : pieces)
          for (unsigned int f = 0; f < piece.faces.size(); ++f)
            if (piece.faces[f].side == side)
              (piece.faces[f].is_interior() ? piece.workers.face :
                                              piece.workers.boundary)(f, copy);
      }
    };

    /// WorkStream aborts if a worker throws, so the error travels to the
    /// copier.
    struct GuardedCopyData : CopyData
    {
      using CopyData::CopyData;

      template <typename Work>
      void
      guard(const Work &work)
      {
        try
          {
            work();
          }
        catch (const std::exception &)
          {
            error = error ? error : std::current_exception();
          }
      }

      std::exception_ptr error;
    };

    template <int dim>
    void
    loop_over_cells(const Space<dim>                            &space,
                    const CellHandler<dim>                      &handler,
                    const std::vector<ElementId>                &elements,
                    const std::function<Workers(ElementId)>     &bind,
                    const std::function<void(const CopyData &)> &copier)
    {
      using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

      const auto cell_worker = [&](const Iterator   &cell,
                                   ScratchData<dim> &scratch,
                                   GuardedCopyData  &copy) {
        scratch.pieces.clear();
        copy.is_owned = space.geometry.is_owned(handler.window.id(cell));
        copy.guard([&]() {
          for (unsigned int piece = 0; piece < cell->active_fe_index(); ++piece)
            if (const ElementId element =
                  element_id(handler.window.id(cell), piece);
                contains(elements, element))
              {
                scratch.pieces.push_back(
                  {space.geometry.faces(element), bind(element)});
                scratch.pieces.back().workers.cell(copy);
              }
          scratch.work_on(Face<dim>::within_cell, copy);
        });
      };

      // The window's rim is not the domain's, and it has no periodic faces. So
      // the geometry, and not the triangulation, says what lies across a side.
      const auto boundary_worker = [](const Iterator &,
                                      const unsigned int side,
                                      ScratchData<dim>  &scratch,
                                      GuardedCopyData   &copy) {
        copy.guard([&]() { scratch.work_on(side, copy); });
      };
      const auto face_worker = [&](const Iterator    &cell,
                                   const unsigned int side,
                                   unsigned int,
                                   const Iterator &,
                                   unsigned int,
                                   unsigned int,
                                   ScratchData<dim> &scratch,
                                   GuardedCopyData  &copy) {
        boundary_worker(cell, side, scratch, copy);
      };

      std::exception_ptr error;
      const auto         guarded_copier = [&](const GuardedCopyData &copy) {
        error = error ? error : copy.error;
        if (!error)
          copier(copy);
      };

      namespace MeshWorker = dealii::MeshWorker;
      MeshWorker::mesh_loop(handler.dof_handler.begin_active(),
                            handler.dof_handler.end(),
                            cell_worker,
                            guarded_copier,
                            ScratchData<dim>(),
                            GuardedCopyData(space.n_modes),
                            MeshWorker::assemble_own_cells |
                              MeshWorker::assemble_boundary_faces |
                              MeshWorker::assemble_own_interior_faces_both,
                            boundary_worker,
                            face_worker);
      if (error)
        std::rethrow_exception(error);
    }
  } // namespace

  template <int dim>
  void
  loop_over_elements(const Space<dim>                            &space,
                     const std::vector<ElementId>                &elements,
                     const std::function<Workers(ElementId)>     &bind,
                     const std::function<void(const CopyData &)> &copier)
  {
    Assert(std::is_sorted(elements.begin(), elements.end()),
           dealii::ExcInternalError());
    std::vector<CellId> cells(elements.size());
    std::transform(elements.begin(), elements.end(), cells.begin(), cell_of);
    sort_unique(cells);

    // A triangulation takes a kilobyte for each cell, so the window moves on.
    constexpr std::size_t window_size = 32768;
    for (std::size_t first = 0; first < cells.size(); first += window_size)
      loop_over_cells(space,
                      CellHandler<dim>(space,
                                       {cells.begin() + first,
                                        cells.begin() +
                                          std::min(first + window_size,
                                                   cells.size())}),
                      elements,
                      bind,
                      copier);
  }

  template void
  loop_over_elements(const Space<1> &,
                     const std::vector<ElementId> &,
                     const std::function<Workers(ElementId)> &,
                     const std::function<void(const CopyData &)> &);
  template void
  loop_over_elements(const Space<2> &,
                     const std::vector<ElementId> &,
                     const std::function<Workers(ElementId)> &,
                     const std::function<void(const CopyData &)> &);
  template void
  loop_over_elements(const Space<3> &,
                     const std::vector<ElementId> &,
                     const std::function<Workers(ElementId)> &,
                     const std::function<void(const CopyData &)> &);
} // namespace cutwind
