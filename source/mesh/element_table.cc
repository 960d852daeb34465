#include <cutwind/base/collective.h>
#include <cutwind/base/sorted.h>

#include <cutwind/mesh/element_table.h>

#include <deal.II/base/mpi.h>

#include <cstring>

namespace cutwind
{
  template <int dim>
  void
  ElementTable<dim>::fetch(const unsigned int distance) const
  {
    if (distance <= reach ||
        dealii::Utilities::MPI::n_mpi_processes(geometry.communicator()) == 1)
      return;

    const Partition<dim>      &partition = geometry.partition;
    const std::vector<BrickId> known =
      partition.bricks_within(std::exchange(reach, distance));
    std::vector<CellId> first_cells;
    for (const BrickId brick : partition.bricks_within(distance))
      if (!contains(known, brick))
        first_cells.push_back(
          *geometry.grid.cell_at(partition.first_cell(brick)));
    const std::vector<unsigned int> owners = partition.owners(first_cells);
    Mail                            requests;
    for (std::size_t b = 0; b < first_cells.size(); ++b)
      requests[owners[b]].push_back(first_cells[b]);

    // An answer lists an element, its count and the bits of its numbers, and so
    // on.
    Mail answers;
    for (const auto &[rank, cells] :
         cutwind::exchange(geometry.communicator(), requests))
      for (const CellId first_cell : cells)
        {
          const Brick<dim> brick(geometry.grid,
                                 geometry.grid.index(first_cell));
          for (std::size_t c = 0; c < brick.size(); ++c)
            for (const ElementId element :
                 geometry.elements_in(*geometry.grid.cell_at(brick.index(c))))
              if (const std::vector<double> *numbers = find(element))
                {
                  std::vector<std::uint64_t> &answer = answers[rank];
                  answer.insert(answer.end(), {element, numbers->size()});
                  for (const double number : *numbers)
                    std::memcpy(&answer.emplace_back(),
                                &number,
                                sizeof(double));
                }
        }

    for (const auto &message :
         cutwind::exchange(geometry.communicator(), answers))
      for (auto next = message.second.begin(); next != message.second.end();)
        {
          std::vector<double> &numbers = entries[*next++];
          numbers.resize(*next++);
          for (double &number : numbers)
            std::memcpy(&number, &*next++, sizeof(double));
        }
  }

  template <int dim>
  void
  ElementTable<dim>::store(State &state) const
  {
    for (const ElementId element : geometry.owned_elements())
      if (const std::vector<double> *entry = find(element))
        {
          state.cells.push_back(element);
          state.coefficients.insert(state.coefficients.end(),
                                    entry->begin(),
                                    entry->end());
        }
  }

  template <int dim>
  void
  ElementTable<dim>::restore(const State &state)
  {
    for (std::size_t e = 0; e < state.cells.size(); ++e)
      {
        const std::size_t size = state.coefficients.size() / state.cells.size();
        (*this)[state.cells[e]].assign(&state.coefficients[e * size],
                                       &state.coefficients[e * size] + size);
      }
  }

  CUTWIND_INSTANTIATE(class ElementTable);
} // namespace cutwind
