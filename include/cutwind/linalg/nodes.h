#ifndef CUTWIND_LINALG_NODES_H
#define CUTWIND_LINALG_NODES_H


#include <cutwind/base/element.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

namespace cutwind
{
  /// The numbers of all nodes, as [node][component][mode].
  using NodeVector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// The first of the @p size numbers of each owned node.
  inline std::vector<double>
  first_of_each(const NodeVector &vector, const unsigned int size)
  {
    std::vector<double> result(vector.locally_owned_size() / size);
    for (unsigned int node = 0; node < result.size(); ++node)
      result[node] = vector.local_element(node * size);
    return result;
  }

  /// The graph of a sparse linear system. Each node has a key, such as the
  /// number of an element or of the lowest one in a patch. A rank numbers its
  /// own nodes from 0, and then their neighbours on other ranks.
  class Nodes
  {
  public:
    /// Collective. @p neighbors lists the nodes that an owned one is coupled
    /// to, in any order and with repetitions. It may list keys of no node,
    /// which are ignored.
    Nodes(MPI_Comm                                                communicator,
          std::vector<ElementId>                                  owned,
          const std::function<std::vector<ElementId>(ElementId)> &neighbors);

    std::size_t
    n_owned() const
    {
      return row_starts.size() - 1;
    }

    /// The number of an owned node or of a neighbour of one.
    std::optional<unsigned int>
    find(const ElementId node) const
    {
      const auto entry = numbers.find(node);
      return entry == numbers.end() ? std::nullopt :
                                      std::optional(entry->second);
    }

    /// The place of a coupling in `columns`.
    std::size_t
    entry(unsigned int row, unsigned int column) const;

    /// Collective. Zeros, with @p size numbers for each node.
    NodeVector
    make_vector(unsigned int size) const;

    /// The numbers that all ranks agree on, for the owned nodes and then the
    /// others.
    std::vector<dealii::types::global_dof_index> global_numbers;
    dealii::IndexSet                             owned_numbers;
    MPI_Comm                                     communicator;

    std::vector<ElementId> keys;

    /// The couplings of each owned node in rising order, with its own among
    /// them.
    std::vector<std::size_t>  row_starts = {0};
    std::vector<unsigned int> columns;

  private:
    std::unordered_map<ElementId, unsigned int> numbers;
  };
} // namespace cutwind

#endif
