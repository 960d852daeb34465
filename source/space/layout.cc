#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/huge_pages.h>
#include <cutwind/base/modes.h>
#include <cutwind/base/sorted.h>

#include <cutwind/mesh/geometry.h>

#include <cutwind/space/band.h>
#include <cutwind/space/layout.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <limits>

namespace cutwind
{
  namespace
  {
    constexpr int ghost_tag = 2001;

  } // namespace

  template <int dim>
  Layout::Layout(const Geometry<dim>          &geometry,
                 const Band                   &band,
                 const unsigned int            degree,
                 const std::vector<ElementId> &needed,
                 const unsigned int            n_components)
    : dimension(dim)
    , degree(degree)
    , n_modes(cutwind::n_modes(dim, degree))
    , n_components(n_components)
    , communicator(geometry.communicator())
    , n_cells{{1, 1, 1}}
    , cell_size{{1., 1., 1.}}
    , packs(1)
  {
    const Grid<dim> &grid = geometry.grid;
    for (unsigned int d = 0; d < dim; ++d)
      {
        n_cells[d]   = grid.n_cells[d];
        cell_size[d] = grid.h[d];
      }

    for (const ElementId element : geometry.owned_elements())
      add(element);
    end_owned = packs.size();

    if (dealii::Utilities::MPI::n_mpi_processes(communicator) > 1)
      {
        std::vector<ElementId> ghosts = geometry.ghost_elements();
        std::copy_if(needed.begin(),
                     needed.end(),
                     std::back_inserter(ghosts),
                     [&](const ElementId element) {
                       return !geometry.is_owned(element);
                     });
        sort_unique(ghosts);
        add_ghosts(ghosts, geometry.partition.owners(ghosts));
      }
    packs.emplace_back();

    for (std::uint32_t p = 1; p < end_owned; ++p)
      {
        Pack        &pack  = packs[p];
        const CellId first = cell_of(element(p * lanes));
        pack.regular       = pack.active;
        const unsigned int last_lane =
          std::min(lanes, n_cells[0] - pack.first_cell[0]) - 1;
        for (unsigned int side = 0; side < 2 * dim; ++side)
          if (const auto neighbor =
                grid.neighbor(first + (side == 1 ? last_lane : 0), side))
            if (const auto entry = pack_numbers.find(first_of_pack(*neighbor));
                entry != pack_numbers.end())
              pack.neighbors[side] = entry->second;
      }

    for (const ElementId element : band.irregular)
      {
        const Slot place = irregular_slots.emplace_back(slot(element));
        irregular_volumes.push_back(geometry.volume(element));
        packs[place / lanes].regular &= ~(1U << (place % lanes));
      }
  }

  ElementId
  Layout::first_of_pack(const ElementId element) const
  {
    return element - cell_of(element) % n_cells[0] % lanes;
  }

  void
  Layout::add(const ElementId element)
  {
    const ElementId first      = first_of_pack(element);
    const auto [entry, is_new] = pack_numbers.try_emplace(first, packs.size());
    if (is_new)
      {
        if (packs.size() + 2 >= std::numeric_limits<Slot>::max() / lanes)
          throw InputError(
            "A rank can hold 4e9 cells at most. Use more ranks.");
        const CellId cell = cell_of(first);
        packs.push_back(
          {{{static_cast<std::uint32_t>(cell % n_cells[0]),
             static_cast<std::uint32_t>(cell / n_cells[0] % n_cells[1]),
             static_cast<std::uint32_t>(cell / n_cells[0] / n_cells[1])}},
           piece_of(first)});
      }
    packs[entry->second].active |= 1U << (element - first);
  }

  void
  Layout::add_ghosts(const std::vector<ElementId>    &elements,
                     const std::vector<unsigned int> &owners)
  {
    Mail wanted;
    for (std::size_t i = 0; i < elements.size(); ++i)
      {
        add(elements[i]);
        wanted[owners[i]].push_back(elements[i]);
      }

    const auto make_messages = [this](const Mail &mail) {
      std::vector<Message> messages;
      for (const auto &[rank, list] : mail)
        {
          Message &message = messages.emplace_back();
          message.rank     = static_cast<int>(rank);
          for (const ElementId element : list)
            message.slots.push_back(slot(element));
          message.buffer.resize(list.size() * n_coefficients());
        }
      return messages;
    };
    receives = make_messages(wanted);
    sends    = make_messages(cutwind::exchange(communicator, wanted));
  }

  Vector
  Layout::make_vector() const
  {
    return large_array<Vector>(packs.size() * lanes * n_coefficients());
  }

  Slot
  Layout::slot(const ElementId element) const
  {
    const ElementId first = first_of_pack(element);
    const Slot      result =
      pack_numbers.at(first) * lanes + static_cast<Slot>(element - first);
    Assert((packs[result / lanes].active >> (result % lanes) & 1) != 0,
           dealii::ExcMessage("The element is neither owned nor a ghost."));
    return result;
  }

  ElementId
  Layout::element(const Slot slot) const
  {
    const auto &index = packs[slot / lanes].first_cell;
    return element_id((CellId{index[2]} * n_cells[1] + index[1]) * n_cells[0] +
                        index[0] + slot % lanes,
                      packs[slot / lanes].piece);
  }

  std::vector<Slot>
  Layout::owned_slots() const
  {
    std::vector<Slot> slots;
    for (Slot slot = lanes; slot < end_owned * lanes; ++slot)
      if ((packs[slot / lanes].active >> (slot % lanes) & 1) != 0)
        slots.push_back(slot);
    return slots;
  }

  void
  Layout::start_ghost_update(const Vector &vector) const
  {
    Assert(requests.empty(), dealii::ExcMessage("An exchange is under way."));
    AssertDimension(vector.size(), packs.size() * lanes * n_coefficients());
    for (const Message &message : receives)
      MPI_Irecv(message.buffer.data(),
                static_cast<int>(message.buffer.size()),
                MPI_DOUBLE,
                message.rank,
                ghost_tag,
                communicator,
                &requests.emplace_back());

    for (const Message &message : sends)
      {
        auto next = message.buffer.begin();
        for (const Slot slot : message.slots)
          for (unsigned int i = 0; i < n_coefficients(); ++i)
            *next++ = vector[position(slot, i)];
        MPI_Isend(message.buffer.data(),
                  static_cast<int>(message.buffer.size()),
                  MPI_DOUBLE,
                  message.rank,
                  ghost_tag,
                  communicator,
                  &requests.emplace_back());
      }
  }

  void
  Layout::finish_ghost_update(Vector &vector) const
  {
    if (requests.empty())
      return;
    MPI_Waitall(static_cast<int>(requests.size()),
                requests.data(),
                MPI_STATUSES_IGNORE);
    requests.clear();

    for (const Message &message : receives)
      {
        auto next = message.buffer.begin();
        for (const Slot slot : message.slots)
          for (unsigned int i = 0; i < n_coefficients(); ++i)
            vector[position(slot, i)] = *next++;
      }
  }

  void
  Layout::update_ghosts(Vector &vector) const
  {
    start_ghost_update(vector);
    finish_ghost_update(vector);
  }

  std::vector<std::size_t>
  Layout::message_sizes() const
  {
    std::vector<std::size_t> sizes;
    sizes.reserve(sends.size());
    for (const Message &message : sends)
      sizes.push_back(message.buffer.size() * sizeof(double));
    return sizes;
  }

  template Layout::Layout(const Geometry<1> &,
                          const Band &,
                          unsigned int,
                          const std::vector<ElementId> &,
                          unsigned int);
  template Layout::Layout(const Geometry<2> &,
                          const Band &,
                          unsigned int,
                          const std::vector<ElementId> &,
                          unsigned int);
  template Layout::Layout(const Geometry<3> &,
                          const Band &,
                          unsigned int,
                          const std::vector<ElementId> &,
                          unsigned int);
} // namespace cutwind
