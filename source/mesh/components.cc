#include <cutwind/base/sorted.h>

#include <cutwind/mesh/components.h>
#include <cutwind/mesh/element_table.h>

#include <deal.II/base/mpi.h>

#include <boost/pending/disjoint_sets.hpp>
#include <boost/serialization/utility.hpp>

#include <map>
#include <set>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /// For each set of one rank, those that it borders on, and the periods that
    /// lie between.
    using Links = std::map<ElementId, std::set<std::pair<ElementId, int>>>;

    /// The component that each linked set belongs to, and those that go round
    /// the period.
    std::pair<std::map<ElementId, ElementId>, std::set<ElementId>>
    follow(const Links &links)
    {
      std::map<ElementId, ElementId> labels;
      std::map<ElementId, int>       periods;
      std::set<ElementId>            going_round;
      for (const auto &start : links)
        if (labels.try_emplace(start.first, start.first).second)
          for (std::vector<ElementId> front = {start.first}; !front.empty();)
            {
              const ElementId from = front.back();
              front.pop_back();
              for (const auto &[to, step] : links.at(from))
                if (labels.try_emplace(to, start.first).second)
                  {
                    periods[to] = periods[from] + step;
                    front.push_back(to);
                  }
                else if (periods[to] != periods[from] + step)
                  going_round.insert(start.first);
            }
      return {labels, going_round};
    }
  } // namespace

  template <int dim>
  Components::Components(const Geometry<dim>              &geometry,
                         const std::vector<ElementId>     &elements,
                         const std::optional<unsigned int> axis)
    : goes_round(elements.size())
    , communicator(geometry.communicator())
    , elements(elements)
  {
    // First join what is connected within this rank and one period.
    std::vector<std::tuple<std::size_t, ElementId, int>> crossings;
    boost::disjoint_sets_with_storage<>                  sets(elements.size());
    for (std::size_t e = 0; e < elements.size(); ++e)
      for (const Face<dim> &face : geometry.faces(elements[e]))
        if (face.is_interior())
          {
            const bool is_up = face.side % 2 == 1;
            const bool wraps =
              face.side / 2 == axis &&
              geometry.grid.index(is_up ? face.neighbor : elements[e])[*axis] ==
                0;
            if (wraps || !geometry.is_owned(face.neighbor))
              crossings.emplace_back(e,
                                     face.neighbor,
                                     wraps ? (is_up ? 1 : -1) : 0);
            else if (const auto other = std::lower_bound(elements.begin(),
                                                         elements.end(),
                                                         face.neighbor);
                     other != elements.end() && *other == face.neighbor)
              sets.union_set(e,
                             static_cast<std::size_t>(other -
                                                      elements.begin()));
          }
    for (std::size_t e = 0; e < elements.size(); ++e)
      labels.push_back(elements[sets.find_set(e)]);

    // The sets that reach further are few, so every rank joins them all.
    ElementTable<dim> table(geometry);
    for (const auto &crossing : crossings)
      {
        const std::size_t e = std::get<0>(crossing);
        table[elements[e]]  = {static_cast<double>(cell_of(labels[e])),
                               1. * piece_of(labels[e])};
      }
    table.fetch(1);
    std::vector<std::pair<ElementId, std::pair<ElementId, int>>> own_links;
    for (const auto &[e, neighbor, step] : crossings)
      if (const std::vector<double> *label = table.find(neighbor))
        own_links.push_back(
          {labels[e], {element_id((*label)[0], (*label)[1]), step}});
    sort_unique(own_links);

    Links links;
    for (const auto &of_rank : MPI::all_gather(communicator, own_links))
      for (const auto &[from, to] : of_rank)
        links[from].insert(to);
    const auto [joint_labels, going_round] = follow(links);
    for (const auto &entry : joint_labels)
      linked.push_back(entry.second);
    sort_unique(linked);
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (const auto joint = joint_labels.find(labels[e]);
          joint != joint_labels.end())
        {
          labels[e]     = joint->second;
          goes_round[e] = going_round.count(labels[e]) > 0;
        }
  }

  std::vector<double>
  Components::reduce(const std::vector<double>                   &values,
                     const std::function<double(double, double)> &combine) const
  {
    AssertDimension(values.size(), labels.size());
    std::map<ElementId, double> totals;
    const auto include = [&](const ElementId label, const double value) {
      if (const auto [entry, is_new] = totals.try_emplace(label, value);
          !is_new)
        entry->second = combine(entry->second, value);
    };
    for (std::size_t e = 0; e < values.size(); ++e)
      include(labels[e], values[e]);

    std::vector<std::pair<ElementId, double>> shared;
    for (const ElementId label : linked)
      if (const auto own = totals.extract(label))
        shared.emplace_back(label, own.mapped());
    for (const auto &of_rank : MPI::all_gather(communicator, shared))
      for (const auto &[label, value] : of_rank)
        include(label, value);

    std::vector<double> result(values.size());
    for (std::size_t e = 0; e < values.size(); ++e)
      result[e] = totals.at(labels[e]);
    return result;
  }

  std::vector<bool>
  Components::leaders(const std::vector<double> &values) const
  {
    const auto larger = [](const double a, const double b) {
      return std::max(a, b);
    };
    std::vector<double> ranks = reduce(values, larger);
    for (std::size_t e = 0; e < values.size(); ++e)
      ranks[e] = values[e] == ranks[e] ? -static_cast<double>(elements[e]) :
                                         -std::numeric_limits<double>::max();
    const std::vector<double> best = reduce(ranks, larger);

    std::vector<bool> result(values.size());
    for (std::size_t e = 0; e < values.size(); ++e)
      result[e] = ranks[e] == best[e];
    return result;
  }

  template Components::Components(const Geometry<1> &,
                                  const std::vector<ElementId> &,
                                  std::optional<unsigned int>);
  template Components::Components(const Geometry<2> &,
                                  const std::vector<ElementId> &,
                                  std::optional<unsigned int>);
  template Components::Components(const Geometry<3> &,
                                  const std::vector<ElementId> &,
                                  std::optional<unsigned int>);
} // namespace cutwind
