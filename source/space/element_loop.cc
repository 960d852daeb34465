#include <cutwind/mesh/window.h>

#include <cutwind/space/element_loop.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_nothing.h>

#include <deal.II/grid/filtered_iterator.h>

#include <deal.II/hp/fe_collection.h>

#include <deal.II/meshworker/mesh_loop.h>

#include <exception>
#include <map>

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

    /// A box of cells that moves over the grid, since a triangulation of all
    /// of them would cost more than the terms do. A cell with no element to
    /// visit has FE_Nothing.
    template <int dim>
    struct MovingWindow
    {
      static constexpr unsigned int is_visited = 1;

      explicit MovingWindow(const Space<dim> &space)
        : grid(space.geometry.grid)
        , extents(extents_on(grid))
        , window(extents)
        , dof_handler(window.triangulation)
        , elements(lattice_size<dim>(extents))
      {
        dof_handler.distribute_dofs(
          dealii::hp::FECollection<dim>(dealii::FE_Nothing<dim>(),
                                        dealii::FE_DGP<dim>(space.degree)));
      }

      static Index<dim>
      extents_on(const Grid<dim> &grid)
      {
        // 1024 cells, and flat in 3D, so that few rows are open at a time.
        constexpr std::array<Index<3>, 3> largest = {
          {{{1024}}, {{32, 32}}, {{16, 16, 4}}}};
        Index<dim> extents;
        for (unsigned int d = 0; d < dim; ++d)
          extents[d] = std::min(grid.n_cells[d], largest[dim - 1][d]);
        return extents;
      }

      /// The first cell of the window when it shows this element.
      CellId
      place_of(const ElementId element) const
      {
        Index<dim> index = grid.index(element);
        for (unsigned int d = 0; d < dim; ++d)
          index[d] -= index[d] % extents[d];
        return *grid.cell_at(index);
      }

      /// Moves it to elements that have one place.
      void
      show(const std::vector<ElementId> &visited)
      {
        for (auto &in_cell : elements)
          in_cell.clear();
        for (const ElementId element : visited)
          {
            Index<dim> index = grid.index(element);
            for (unsigned int d = 0; d < dim; ++d)
              index[d] %= extents[d];
            elements[ravel<dim>(index, extents)].push_back(element);
          }
        for (const auto &cell : dof_handler.active_cell_iterators())
          cell->set_active_fe_index(
            elements[cell->active_cell_index()].empty() ? 0 : is_visited);
      }

      const Grid<dim>        &grid;
      const Index<dim>        extents;
      Window<dim>             window;
      dealii::DoFHandler<dim> dof_handler;

      /// Those to visit in each cell.
      std::vector<std::vector<ElementId>> elements;
    };

    template <int dim>
    void
    loop_over_cells(const Space<dim>                            &space,
                    const MovingWindow<dim>                     &window,
                    const std::function<Workers(ElementId)>     &bind,
                    const std::function<void(const CopyData &)> &copier)
    {
      using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

      const auto cell_worker = [&](const Iterator   &cell,
                                   ScratchData<dim> &scratch,
                                   GuardedCopyData  &copy) {
        scratch.pieces.clear();
        const auto &elements = window.elements[cell->active_cell_index()];
        copy.is_owned        = space.geometry.is_owned(elements[0]);
        copy.guard([&]() {
          for (const ElementId element : elements)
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
      MeshWorker::mesh_loop(window.dof_handler.active_cell_iterators() |
                              dealii::IteratorFilters::ActiveFEIndexEqualTo(
                                window.is_visited),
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
                     const std::function<void(const CopyData &)> &copier,
                     const std::function<void(int)>              &start_slab)
  {
    Assert(std::is_sorted(elements.begin(), elements.end()),
           dealii::ExcInternalError());
    MovingWindow<dim>                        window(space);
    std::map<CellId, std::vector<ElementId>> by_place;
    for (const ElementId element : elements)
      by_place[window.place_of(element)].push_back(element);

    int slab = 0;
    for (const auto &[place, visited] : by_place)
      {
        if (const int layer = space.geometry.grid.index(place)[dim - 1];
            std::exchange(slab, layer) != layer && start_slab)
          start_slab(layer);
        window.show(visited);
        loop_over_cells(space, window, bind, copier);
      }
  }

  CUTWIND_INSTANTIATE_FUNCTION(loop_over_elements);
} // namespace cutwind
