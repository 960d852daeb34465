#ifndef CUTWIND_SPACE_LAYOUT_H
#define CUTWIND_SPACE_LAYOUT_H

#include <cutwind/base/element.h>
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
  struct Band;

  /// Coefficients in the order of a Layout, aligned to 64 bytes.
  using Vector = dealii::AlignedVector<double>;

  /// Where a rank stores each element's coefficients in a Vector.
  ///
  /// Elements are stored in packs, eight along x at a time, as the vector
  /// kernels read them. Pack 0 stays zero and stands for every missing
  /// neighbour. The owned packs follow in rising order of their elements, then
  /// the ghost packs, then one more of zeros, so that a load may run past the
  /// end of any pack. The layout also carries the ghosts' coefficients between
  /// the ranks. It holds plain numbers, so its users need not know the geometry
  /// or the dimension.
  class Layout
  {
  public:
    /// Collective. The ghosts are the neighbours of the owned elements, and
    /// those of @p needed that other ranks own.
    template <int dim>
    Layout(const Geometry<dim>          &geometry,
           const Band                   &band,
           unsigned int                  degree,
           const std::vector<ElementId> &needed,
           unsigned int                  n_components = 1);

    unsigned int dimension;
    unsigned int degree;
    unsigned int n_modes;
    unsigned int n_components;
    MPI_Comm     communicator;

    /// The number of cells and their nominal size along each axis.
    std::array<std::uint32_t, 3> n_cells;
    Coordinates                  cell_size;

    /// The owned packs are [1, end_owned). Only they have `neighbors` and
    /// `regular` set.
    std::vector<Pack> packs;
    std::uint32_t     end_owned = 1;

    /// The owned elements that are not regular, in rising order, and their
    /// volumes.
    std::vector<Slot>   irregular_slots;
    std::vector<double> irregular_volumes;

    /// A vector of zeros.
    Vector
    make_vector() const;

    unsigned int
    n_coefficients() const
    {
      return n_components * n_modes;
    }

    /// An element's coefficients go by [component][mode].
    std::size_t
    position(const Slot slot, const unsigned int coefficient = 0) const
    {
      AssertIndexRange(slot / lanes, packs.size());
      AssertIndexRange(coefficient, n_coefficients());
      return (std::size_t{slot / lanes} * n_coefficients() + coefficient) *
               lanes +
             slot % lanes;
    }

    /// The slot of an owned or a ghost element.
    Slot
    slot(ElementId element) const;

    ElementId
    element(Slot slot) const;

    bool
    is_owned(const Slot slot) const
    {
      return slot >= lanes && slot / lanes < end_owned;
    }

    /// The owned elements, in rising order of slot and of id.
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
    /// The elements that go to one rank, or come from it.
    struct Message
    {
      int                         rank;
      std::vector<Slot>           slots;
      mutable std::vector<double> buffer;
    };

    /// The number that the element in lane 0 of the same pack has, or would
    /// have.
    ElementId
    first_of_pack(ElementId element) const;

    /// Marks the element's lane as active, in a new pack if need be.
    void
    add(ElementId element);

    void
    add_ghosts(const std::vector<ElementId>    &elements,
               const std::vector<unsigned int> &owners);

    std::unordered_map<ElementId, std::uint32_t> pack_numbers;
    std::vector<Message>                         sends;
    std::vector<Message>                         receives;
    mutable std::vector<MPI_Request>             requests;
  };
} // namespace cutwind

#endif
