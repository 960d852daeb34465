#include <cutwind/base/sorted.h>
#include <cutwind/linalg/dense.h>
#include <cutwind/space/patches/redistribution.h>
#include <set>

namespace cutwind
{
  namespace
  {
    /// Adds one neighbourhood of several elements. @p count gives N_j.
    template <int dim, typename Count>
    void
    add_neighborhood(const Geometry<dim> &geometry,
                     const Patch<dim>    &patch,
                     const Count         &count,
                     Redistribution      &map)
    {
      Matrix gram;
      for (const auto &member : patch.members)
        accumulate(gram,
                   member.share / count(member.element),
                   multiply_transposed(member.fit->in_basis,
                                       member.fit->in_basis));
      gram.gauss_jordan();

      for (const auto &row : patch.members)
        if (geometry.is_owned(row.element))
          for (const auto &column : patch.members)
            accumulate(map.rows[row.element][column.element],
                       column.share /
                         (count(row.element) * count(column.element)),
                       multiply(multiply(row.fit->in_basis, gram),
                                transposed(column.fit->in_basis)));
    }

    /// The union with the largest neighbour that keeps within a patch's span.
    template <int dim>
    std::optional<Patch<dim>>
    with_largest_neighbor(const Space<dim> &space, const Patch<dim> &patch)
    {
      std::optional<Patch<dim>> best;
      Index<dim>                best_shift = {};
      for (const auto &member : patch.members)
        for (const Face<dim> &face : space.geometry.faces(member.element))
          if (face.is_interior() && patch.find(face.neighbor) == nullptr)
            {
              Patch<dim> neighbor(space, face.neighbor);
              Index<dim> shift = member.position;
              shift[face.side / 2] += face.side % 2 == 0 ? -1 : 1;
              for (unsigned int d = 0; d < dim; ++d)
                shift[d] -= neighbor.members[0].position[d];
              if ((!best ||
                   neighbor.donor_volume > (1. + 1e-9) * best->donor_volume) &&
                  Patch<dim>::may_unite(
                    space.geometry.grid, patch, neighbor, shift))
                {
                  best       = std::move(neighbor);
                  best_shift = shift;
                }
            }
      if (!best)
        return std::nullopt;
      return Patch<dim>(space, patch, *best, best_shift, true);
    }
  } // namespace

  template <int dim>
  Redistribution
  Redistribution::merging(const Space<dim> &space, const Levels<dim> &levels)
  {
    Redistribution        map;
    std::set<std::size_t> seen;
    for (const ElementId element : levels.members_near_owned())
      if (const auto last = levels.lives(element).back();
          last.member != nullptr && seen.insert(last.polynomial.number).second)
        add_neighborhood(
          space.geometry,
          levels.patches[last.polynomial.number],
          [](ElementId) { return 1.; },
          map);
    return map;
  }

  template <int dim>
  Redistribution
  Redistribution::overlapping(const Space<dim> &space)
  {
    const Geometry<dim>            &geometry = space.geometry;
    std::map<ElementId, Patch<dim>> neighborhoods;
    std::map<ElementId, double>     further_counts;

    // A row needs the counts three spans of a patch away.
    for (const ElementId element : geometry.cut_elements(2))
      {
        Patch<dim> patch(space, element);
        while (patch.donor_volume < 0.5 * product(geometry.grid.h))
          if (auto grown = with_largest_neighbor(space, patch))
            patch = std::move(*grown);
          else
            break;
        for (const auto &member : patch.members)
          if (member.element != element)
            further_counts[member.element] += 1.;
        if (patch.members.size() > 1)
          neighborhoods.emplace(element, std::move(patch));
      }

    const auto count = [&](const ElementId element) {
      const auto entry = further_counts.find(element);
      return entry == further_counts.end() ? 1. : 1. + entry->second;
    };
    Redistribution map;
    for (const auto &entry : neighborhoods)
      add_neighborhood(geometry, entry.second, count, map);
    for (auto &[element, row] : map.rows)
      if (neighborhoods.count(element) == 0)
        row[element].diagadd(1. / count(element));
    return map;
  }

  std::vector<ElementId>
  Redistribution::columns() const
  {
    std::vector<ElementId> elements;
    for (const auto &row : rows)
      for (const auto &block : row.second)
        elements.push_back(block.first);
    sort_unique(elements);
    return elements;
  }

  template Redistribution
  Redistribution::merging(const Space<1> &, const Levels<1> &);
  template Redistribution
  Redistribution::merging(const Space<2> &, const Levels<2> &);
  template Redistribution
  Redistribution::merging(const Space<3> &, const Levels<3> &);
  template Redistribution
  Redistribution::overlapping(const Space<1> &);
  template Redistribution
  Redistribution::overlapping(const Space<2> &);
  template Redistribution
  Redistribution::overlapping(const Space<3> &);
} // namespace cutwind
