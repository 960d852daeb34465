#include <cutwind/base/exceptions.h>
#include <cutwind/base/sorted.h>

#include <cutwind/flow/solver/nodes.h>

#include <cutwind/geometry/element_table.h>

#include <deal.II/base/mpi.h>

#include <limits>

namespace cutwind
{
  template <int dim>
  Nodes::Nodes(
    const Geometry<dim>                                    &geometry,
    std::vector<ElementId>                                  owned,
    const std::function<std::vector<ElementId>(ElementId)> &neighbors)
    : communicator(geometry.communicator())
    , elements(std::move(owned))
  {
    const std::uint64_t n   = elements.size();
    std::uint64_t       end = 0;
    MPI_Scan(&n, &end, 1, MPI_UINT64_T, MPI_SUM, communicator);
    owned_numbers.set_size(dealii::Utilities::MPI::sum(n, communicator));
    owned_numbers.add_range(end - n, end);
    owned_numbers.compress();

    ElementTable<dim> table(geometry);
    for (unsigned int node = 0; node < n; ++node)
      {
        numbers[elements[node]] = node;
        global_numbers.push_back(end - n + node);
        table[elements[node]] = {static_cast<double>(global_numbers.back())};
      }

    // A neighbouring patch's lowest element is less than a brick away.
    table.fetch(1);
    std::vector<std::vector<ElementId>>       rows;
    std::vector<std::pair<double, ElementId>> ghosts;
    for (unsigned int node = 0; node < n; ++node)
      for (const ElementId neighbor :
           rows.emplace_back(neighbors(elements[node])))
        if (const std::vector<double> *number = table.find(neighbor);
            number != nullptr && !find(neighbor))
          ghosts.emplace_back(number->front(), neighbor);
    sort_unique(ghosts);
    for (const auto &[number, ghost] : ghosts)
      {
        numbers[ghost] = elements.size();
        elements.push_back(ghost);
        global_numbers.push_back(
          static_cast<dealii::types::global_dof_index>(number));
      }

    for (unsigned int node = 0; node < n; ++node)
      {
        std::vector<unsigned int> row = {node};
        for (const ElementId neighbor : rows[node])
          if (const auto column = find(neighbor))
            row.push_back(*column);
        sort_unique(row);
        columns.insert(columns.end(), row.begin(), row.end());
        row_starts.push_back(columns.size());
      }
  }

  std::size_t
  Nodes::entry(const unsigned int row, const unsigned int column) const
  {
    const unsigned int *place =
      std::lower_bound(columns.data() + row_starts[row],
                       columns.data() + row_starts[row + 1],
                       column);
    Assert(*place == column,
           dealii::ExcMessage("The two nodes are not coupled."));
    return place - columns.data();
  }

  NodeVector
  Nodes::make_vector(const unsigned int size) const
  {
    if (std::uint64_t{owned_numbers.size()} * size >
        std::numeric_limits<int>::max())
      throw InputError(
        "The flow solver holds 2e9 unknowns at most. Use fewer cells.");

    dealii::IndexSet owned(owned_numbers.size() * size);
    dealii::IndexSet ghosts(owned.size());
    if (n_owned() > 0)
      owned.add_range(global_numbers[0] * size,
                      (global_numbers[0] + n_owned()) * size);
    for (std::size_t node = n_owned(); node < elements.size(); ++node)
      ghosts.add_range(global_numbers[node] * size,
                       (global_numbers[node] + 1) * size);
    return NodeVector(owned, ghosts, communicator);
  }

  template Nodes::Nodes(
    const Geometry<1> &,
    std::vector<ElementId>,
    const std::function<std::vector<ElementId>(ElementId)> &);
  template Nodes::Nodes(
    const Geometry<2> &,
    std::vector<ElementId>,
    const std::function<std::vector<ElementId>(ElementId)> &);
  template Nodes::Nodes(
    const Geometry<3> &,
    std::vector<ElementId>,
    const std::function<std::vector<ElementId>(ElementId)> &);
} // namespace cutwind
