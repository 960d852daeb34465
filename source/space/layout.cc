#include <cutwind/base/exceptions.h>
#include <cutwind/base/huge_pages.h>
#include <cutwind/base/modes.h>

#include <cutwind/geometry/geometry.h>

#include <cutwind/space/layout.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <limits>

namespace cutwind
{
  namespace
  {
    constexpr int ghost_tag = 2001;

    /// The lanes of the pack at @p first_cell whose cells are whole, and those
    /// that also have no face on the embedded boundary.
    template <int dim>
    std::pair<unsigned int, unsigned int>
    whole_and_inside_lanes(const Geometry<dim> &geometry,
                           const CellId         first_cell)
    {
      Index<dim>        index = geometry.grid.index(first_cell);
      const Block<dim> &block =
        geometry.block(geometry.partition.block_of(index));
      unsigned int whole  = 0;
      unsigned int inside = 0;
      for (int lane = 0; lane < block.n_cells[0]; ++lane, ++index[0])
        if (const Location location = block.location(index);
            is_uncut(location) && !geometry.grid.is_split(first_cell + lane))
          {
            whole |= 1U << lane;
            inside |= (location == Location::inside ? 1U : 0U) << lane;
          }
      return {whole, inside};
    }

    template <int dim>
    LaneMask
    regular_lanes(const Geometry<dim> &geometry, const CellId first_cell)
    {
      const Grid<dim> &grid      = geometry.grid;
      const auto [whole, inside] = whole_and_inside_lanes(geometry, first_cell);
      const int x                = grid.index(first_cell)[0];
      const int last_lane = std::min<int>(lanes, grid.n_cells[0] - x) - 1;

      // A periodic face joins two packs only if the last one is full.
      const auto suits = [&](const int lane, const unsigned int face) {
        const auto neighbor = grid.neighbor(first_cell + lane, face);
        const bool wraps    = x + lane == (face == 0 ? 0 : grid.n_cells[0] - 1);
        return !neighbor || (geometry.is_whole(*neighbor) &&
                             !(wraps && grid.n_cells[0] % lanes != 0));
      };
      unsigned int regular = inside;
      regular &= (whole << 1U) | (suits(0, 0) ? 1U : 0U);
      regular &= (whole >> 1U) | (suits(last_lane, 1) ? 1U << last_lane : 0U);

      for (unsigned int face = 2; face < 2 * dim; ++face)
        if (const auto neighbor = grid.neighbor(first_cell, face))
          regular &= whole_and_inside_lanes(geometry, *neighbor).first;
      return static_cast<LaneMask>(regular);
    }
  } // namespace

  template <int dim>
  Layout::Layout(const Geometry<dim>       &geometry,
                 const unsigned int         degree,
                 const std::vector<CellId> &needed_cells)
    : dimension(dim)
    , degree(degree)
    , n_modes(cutwind::n_modes(dim, degree))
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

    CellId first_cell = 0;
    for (const CellId cell : geometry.owned_cells())
      {
        if (packs.size() == 1 || first_cell_of_pack(cell) != first_cell)
          {
            first_cell = first_cell_of_pack(cell);
            add_pack(first_cell);
          }
        packs.back().active |= 1U << (cell - first_cell);
      }
    end_owned = packs.size();

    if (dealii::Utilities::MPI::n_mpi_processes(communicator) > 1)
      {
        std::vector<CellId> ghosts = geometry.ghost_cells();
        std::copy_if(needed_cells.begin(),
                     needed_cells.end(),
                     std::back_inserter(ghosts),
                     [&](const CellId cell) {
                       return !geometry.is_owned(cell);
                     });
        std::sort(ghosts.begin(), ghosts.end());
        ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
        add_ghosts(ghosts, geometry.partition.owners(ghosts));
      }
    packs.emplace_back();

    for (std::uint32_t p = 1; p < end_owned; ++p)
      {
        Pack        &pack  = packs[p];
        const CellId first = cell(p * lanes);
        pack.regular       = regular_lanes(geometry, first);

        const unsigned int last_lane =
          std::min(lanes, n_cells[0] - pack.first_cell[0]) - 1;
        for (unsigned int face = 0; face < 2 * dim; ++face)
          if (const auto neighbor =
                grid.neighbor(first + (face == 1 ? last_lane : 0), face))
            if (const auto entry =
                  pack_numbers.find(first_cell_of_pack(*neighbor));
                entry != pack_numbers.end())
              pack.neighbors[face] = entry->second;

        for (unsigned int lane = 0; lane < lanes; ++lane)
          if (((pack.active & ~pack.regular) >> lane & 1) != 0)
            {
              irregular_slots.push_back(p * lanes + lane);
              irregular_volumes.push_back(geometry.volume(first + lane));
            }
      }
  }

  CellId
  Layout::first_cell_of_pack(const CellId cell) const
  {
    return cell - cell % n_cells[0] % lanes;
  }

  std::uint32_t
  Layout::add_pack(const CellId first_cell)
  {
    const auto [entry, is_new] =
      pack_numbers.try_emplace(first_cell, packs.size());
    if (is_new)
      {
        if (packs.size() + 2 >= std::numeric_limits<Slot>::max() / lanes)
          throw InputError(
            "A rank can hold 4e9 cells at most. Use more ranks.");
        Pack &pack      = packs.emplace_back();
        pack.first_cell = {
          {static_cast<std::uint32_t>(first_cell % n_cells[0]),
           static_cast<std::uint32_t>(first_cell / n_cells[0] % n_cells[1]),
           static_cast<std::uint32_t>(first_cell / n_cells[0] / n_cells[1])}};
      }
    return entry->second;
  }

  void
  Layout::add_ghosts(const std::vector<CellId>       &cells,
                     const std::vector<unsigned int> &owners)
  {
    Mail wanted;
    for (std::size_t i = 0; i < cells.size(); ++i)
      {
        const CellId        first_cell = first_cell_of_pack(cells[i]);
        const std::uint32_t pack       = add_pack(first_cell);
        packs[pack].active |= 1U << (cells[i] - first_cell);
        wanted[owners[i]].push_back(cells[i]);
      }

    const auto make_messages = [this](const Mail &mail) {
      std::vector<Message> messages;
      for (const auto &[rank, list] : mail)
        {
          Message &message = messages.emplace_back();
          message.rank     = static_cast<int>(rank);
          for (const CellId cell : list)
            message.slots.push_back(slot(cell));
          message.buffer.resize(list.size() * n_modes);
        }
      return messages;
    };
    receives = make_messages(wanted);
    sends    = make_messages(cutwind::exchange(communicator, wanted));
  }

  Vector
  Layout::make_vector() const
  {
    return large_array<Vector>(packs.size() * lanes * n_modes);
  }

  Slot
  Layout::slot(const CellId cell) const
  {
    const CellId first_cell = first_cell_of_pack(cell);
    return pack_numbers.at(first_cell) * lanes +
           static_cast<Slot>(cell - first_cell);
  }

  CellId
  Layout::cell(const Slot slot) const
  {
    const auto &index = packs[slot / lanes].first_cell;
    return (CellId{index[2]} * n_cells[1] + index[1]) * n_cells[0] + index[0] +
           slot % lanes;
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
          for (unsigned int mode = 0; mode < n_modes; ++mode)
            *next++ = vector[position(slot, mode)];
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
          for (unsigned int mode = 0; mode < n_modes; ++mode)
            vector[position(slot, mode)] = *next++;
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
                          unsigned int,
                          const std::vector<CellId> &);
  template Layout::Layout(const Geometry<2> &,
                          unsigned int,
                          const std::vector<CellId> &);
  template Layout::Layout(const Geometry<3> &,
                          unsigned int,
                          const std::vector<CellId> &);
} // namespace cutwind
