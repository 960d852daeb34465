#ifndef CUTWIND_SPACE_LAYOUT_H
#define CUTWIND_SPACE_LAYOUT_H

#include <cutwind/base/pack.h>
#include <cutwind/base/types.h>

#include <deal.II/base/aligned_vector.h>

#include <mpi.h>

#include <cstddef>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  template <int dim>
  class Geometry;

  /// Coefficients in the order of a Layout, aligned to 64 bytes.
  using Vector = dealii::AlignedVector<double>;

  /// Where a rank stores each cell's coefficients: pack 0, which stays zero,
  /// then its own packs in the order of the grid, then the ghost packs, then
  /// one more of zeros, so that a load may run past the end of any pack.
  class Layout
  {
  public:
    /// Collective. The ghosts are the face neighbours of the owned cells, and
    /// those of @p needed_cells that other ranks own.
    template <int dim>
    Layout(const Geometry<dim>       &geometry,
           unsigned int               degree,
           const std::vector<CellId> &needed_cells);

    unsigned int dimension;
    unsigned int degree;
    unsigned int n_modes;
    MPI_Comm     communicator;

    /// The number of cells and their nominal size along each axis.
    std::array<std::uint32_t, 3> n_cells;
    Coordinates                  cell_size;

    /// The owned packs are [1, end_owned). Only they have `neighbors` and
    /// `regular` set.
    std::vector<Pack> packs;
    std::uint32_t     end_owned = 1;

    /// The owned cells that are active but not regular, in rising order, and
    /// their volumes.
    std::vector<Slot>   irregular_slots;
    std::vector<double> irregular_volumes;

    /// A vector of zeros.
    Vector
    make_vector() const;

    std::size_t
    position(const Slot slot, const unsigned int mode = 0) const
    {
      return (std::size_t{slot / lanes} * n_modes + mode) * lanes +
             slot % lanes;
    }

    /// The slot of an owned or a ghost cell.
    Slot
    slot(CellId cell) const;

    CellId
    cell(Slot slot) const;

    bool
    is_owned(const Slot slot) const
    {
      return slot >= lanes && slot / lanes < end_owned;
    }

    /// The active owned cells, in rising order of slot and of id.
    std::vector<Slot>
    owned_slots() const;

    /// Collective. Between these two calls the owned part of @p vector may be
    /// read, and its ghost part may not. One exchange runs at a time.
    void
    start_ghost_update(const Vector &vector) const;

    void
    finish_ghost_update(Vector &vector) const;

    void
    update_ghosts(Vector &vector) const;

    /// The messages that this rank sends in one exchange: the bytes of each.
    std::vector<std::size_t>
    message_sizes() const;

  private:
    /// The cells that go to one rank, or come from it.
    struct Message
    {
      int                         rank;
      std::vector<Slot>           slots;
      mutable std::vector<double> buffer;
    };

    CellId
    first_cell_of_pack(CellId cell) const;

    std::uint32_t
    add_pack(CellId first_cell);

    void
    add_ghosts(const std::vector<CellId>       &cells,
               const std::vector<unsigned int> &owners);

    std::unordered_map<CellId, std::uint32_t> pack_numbers;
    std::vector<Message>                      sends;
    std::vector<Message>                      receives;
    mutable std::vector<MPI_Request>          requests;
  };
} // namespace cutwind

#endif
