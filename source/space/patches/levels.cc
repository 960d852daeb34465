#include <cutwind/base/activity.h>
#include <cutwind/base/collective.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>

#include <cutwind/space/patches/levels.h>

#include <deal.II/base/mpi.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <map>

namespace cutwind
{
  namespace
  {
    /// Rates that differ by less are equal: the rest is round-off.
    constexpr double rate_tolerance = 1e-9;

    /// Whether the element is part of a droplet around a vertex or an edge of
    /// the grid.
    template <int dim>
    bool
    lies_in_droplet(const Geometry<dim> &geometry, const ElementId element)
    {
      std::vector<ElementId> reached   = {element};
      double                 fractions = 0.;
      for (std::size_t next = 0; next < reached.size(); ++next)
        {
          fractions += geometry.volume_fraction(reached[next]);
          if (reached.size() > 1U << dim || fractions >= 1.)
            return false;
          for (const Face<dim> &face : geometry.faces(reached[next]))
            if (face.is_interior() &&
                std::count(reached.begin(), reached.end(), face.neighbor) == 0)
              reached.push_back(face.neighbor);
        }
      return true;
    }
  } // namespace

  template <int dim>
  Levels<dim>::Levels(const Space<dim>             &space,
                      const Rates<dim>             &rates,
                      const std::vector<ElementId> &seeds,
                      const double                  bearable_rate,
                      const bool                    all_donate)
    : space(space)
    , bearable_rate(bearable_rate)
    , all_donate(all_donate)
  {
    std::map<std::pair<double, ElementId>, Patch<dim> *> waiting;
    const auto enqueue = [&](Patch<dim> &patch) {
      if (capacity(patch) < 1.)
        waiting[{capacity(patch), patch.lowest_element}] = &patch;
    };
    for (const ElementId element : seeds)
      if (Patch<dim> &alone = living_patch(element, rates);
          capacity(alone) < 1. && rates.is_sliver(element))
        {
          alone.death = capacity(alone);
          slivers.push_back(element);
        }
      else
        enqueue(alone);

    Activity activity("Joining small cells into patches");
    while (!waiting.empty())
      {
        activity.report(std::to_string(waiting.size()) + " left");
        Patch<dim> &patch = *waiting.begin()->second;
        waiting.erase(waiting.begin());
        if (histories.find(patch.lowest_element)->back() == &patch)
          if (Patch<dim> *successor = join_a_neighbor(patch, rates))
            enqueue(*successor);
      }
  }

  template <int dim>
  double
  Levels<dim>::capacity(const Patch<dim> &patch) const
  {
    return patch.rate * (1. - rate_tolerance) <= bearable_rate ?
             1. :
             bearable_rate / patch.rate;
  }

  template <int dim>
  typename Levels<dim>::Lives
  Levels<dim>::lives(const ElementId element) const
  {
    const auto *history = histories.find(element);
    Lives       result;
    if (history == nullptr)
      {
        result.push_back({Operand::of(element), 0., 1., nullptr});
        return result;
      }

    for (const Patch<dim> *patch : *history)
      if (patch->members.size() == 1)
        result.push_back({Operand::of(element), 0., patch->death, nullptr});
      else if (patch->death > patch->birth)
        result.push_back({{Operand::Kind::patch, patch->number},
                          patch->birth,
                          patch->death,
                          patch->find(element)});
    for (std::size_t life = 1; life < result.size(); ++life)
      Assert(result[life].birth == result[life - 1].death,
             dealii::ExcMessage(
               "An element's lives must follow without a gap."));
    return result;
  }

  template <int dim>
  void
  Levels<dim>::blend(const ElementId element,
                     const Matrix   &block,
                     CopyData       &copy) const
  {
    for (const Life &life : lives(element))
      copy.add(life.polynomial,
               life.polynomial,
               life.death - life.birth,
               life.in_rows(life.in_columns(block)));
  }

  template <int dim>
  void
  Levels<dim>::blend(const ElementId element,
                     const ElementId neighbor,
                     const Matrix   &own,
                     const Matrix   &across,
                     CopyData       &copy) const
  {
    const Lives others = lives(neighbor);
    for (const Life &life : lives(element))
      if (neighbor == element ||
          std::none_of(others.begin(), others.end(), [&](const Life &other) {
            return other.polynomial == life.polynomial;
          }))
        {
          copy.add(life.polynomial,
                   life.polynomial,
                   life.death - life.birth,
                   life.in_rows(life.in_columns(own)));
          const Matrix tested = life.in_rows(across);
          for (const Life &other : others)
            if (const double both = std::min(life.death, other.death) -
                                    std::max(life.birth, other.birth);
                both > 0.)
              copy.add(life.polynomial,
                       other.polynomial,
                       both,
                       other.in_columns(tested));
        }
  }

  template <int dim>
  std::vector<ElementId>
  Levels<dim>::members_near_owned() const
  {
    const Geometry<dim> &geometry = space.geometry;
    const auto           is_near  = [&](const Member &member) {
      if (geometry.is_owned(member.element))
        return true;
      const Faces<dim> faces = geometry.faces(member.element);
      return std::any_of(faces.begin(),
                         faces.end(),
                         [&](const Face<dim> &face) {
                           return face.is_interior() &&
                                  geometry.is_owned(face.neighbor);
                         });
    };

    std::vector<ElementId> elements;
    for (const Patch<dim> &patch : patches)
      if ((patch.members.size() > 1 || patch.death < 1.) &&
          std::any_of(patch.members.begin(), patch.members.end(), is_near))
        for (const Member &member : patch.members)
          elements.push_back(member.element);
    sort_unique(elements);
    return elements;
  }

  template <int dim>
  std::pair<double, ElementId>
  Levels<dim>::shortfall() const
  {
    Largest negated{-1., 0};
    for (const Patch<dim> *patch : stranded)
      if (space.geometry.is_owned(patch->lowest_element))
        negated.include(
          {-capacity(*patch) / patch->death, patch->lowest_element});
    negated = negated.over_ranks(space.geometry.communicator());
    return {-negated.value, negated.element};
  }

  template <int dim>
  Patch<dim> &
  Levels<dim>::add(Patch<dim> patch)
  {
    patch.number     = patches.size();
    Patch<dim> &kept = patches.emplace_back(std::move(patch));
    for (const Member &member : kept.members)
      histories.insert(member.element).push_back(&kept);
    return kept;
  }

  template <int dim>
  Patch<dim> &
  Levels<dim>::living_patch(const ElementId element, const Rates<dim> &rates)
  {
    if (const auto *history = histories.find(element))
      return *history->back();
    Patch<dim> alone(space, element);
    alone.rate = rates.rate(alone);
    return add(std::move(alone));
  }

  template <int dim>
  std::vector<typename Levels<dim>::Candidate>
  Levels<dim>::neighbors(const Patch<dim> &patch, const Rates<dim> &rates)
  {
    std::vector<Candidate> candidates;
    for (const Member &member : patch.members)
      for (const Face<dim> &face : space.geometry.faces(member.element))
        if (face.is_interior() && patch.find(face.neighbor) == nullptr)
          {
            Patch<dim> &host = living_patch(face.neighbor, rates);
            if (host.death < 1. || std::any_of(candidates.begin(),
                                               candidates.end(),
                                               [&](const Candidate &known) {
                                                 return known.host == &host;
                                               }))
              continue;

            Index<dim> shift = host.find(face.neighbor)->position;
            if (face.is_on_side())
              shift[face.side / 2] += face.side % 2 == 0 ? 1 : -1;
            for (unsigned int d = 0; d < dim; ++d)
              shift[d] -= member.position[d];
            candidates.push_back({&host, shift});
          }

    std::sort(candidates.begin(),
              candidates.end(),
              [](const Candidate &a, const Candidate &b) {
                return a.host->lowest_element < b.host->lowest_element;
              });
    return candidates;
  }

  template <int dim>
  Patch<dim> *
  Levels<dim>::join_a_neighbor(Patch<dim> &patch, const Rates<dim> &rates)
  {
    const double                 level = std::max(capacity(patch), patch.birth);
    const std::vector<Candidate> candidates = neighbors(patch, rates);
    if (candidates.empty())
      {
        patch.death = level;
        pockets.push_back(&patch);
        return nullptr;
      }

    std::vector<std::optional<Patch<dim>>> unions(candidates.size());
    for_each_range(
      candidates.size(),
      space.n_modes < 10 ? candidates.size() : 1,
      [&](const std::size_t begin, const std::size_t end) {
        for (std::size_t c = begin; c < end; ++c)
          if (const auto &[host, shift] = candidates[c];
              Patch<dim>::may_unite(space.geometry.grid, *host, patch, shift))
            {
              unions[c].emplace(space, *host, patch, shift, all_donate);
              unions[c]->rate = rates.rate(*unions[c]);
            }
      });

    std::optional<std::size_t> best;
    for (std::size_t c = 0; c < unions.size(); ++c)
      if (unions[c] && std::isfinite(unions[c]->rate) &&
          (!best ||
           unions[c]->rate < (1. - rate_tolerance) * unions[*best]->rate))
        best = c;

    // A droplet unites at any rate and ends as a pocket, or it would set the
    // step.
    if (!best || (unions[*best]->rate >= (1. - rate_tolerance) * patch.rate &&
                  !lies_in_droplet(space.geometry, patch.lowest_element)))
      {
        stranded.push_back(&patch);
        return nullptr;
      }

    unions[*best]->birth = patch.death = candidates[*best].host->death = level;
    return &add(std::move(*unions[*best]));
  }

  template <int dim>
  std::uint64_t
  Levels<dim>::fingerprint(const CellId cell) const
  {
    std::size_t hash = 0;
    for (const ElementId element : space.geometry.elements_in(cell))
      if (const auto *history = histories.find(element))
        for (const Patch<dim> *patch : *history)
          if (patch->members.size() > 1 || patch->death < 1.)
            {
              boost::hash_combine(hash, patch->death);
              for (const Member &member : patch->members)
                boost::hash_combine(hash,
                                    2 * member.element +
                                      (member.share > 0. ? 1 : 0));
            }
    return hash;
  }

  // A patch decides by its neighbours alone. So if each rank sees the owners'
  // histories as far as its patches and their neighbours reach, then no
  // decision can be the first that differs from those of a single rank.
  template <int dim>
  bool
  Levels<dim>::agrees_with_other_ranks() const
  {
    const Geometry<dim> &geometry = space.geometry;
    std::vector<CellId>  cells    = geometry.ghost_elements();
    std::transform(cells.begin(), cells.end(), cells.begin(), cell_of);
    cells = dilate<dim>(cells,
                        Patch<dim>::max_span,
                        geometry.grid.n_cells,
                        geometry.grid.periodic);
    cells.erase(std::remove_if(cells.begin(),
                               cells.end(),
                               [&](const CellId cell) {
                                 return geometry.is_owned(cell);
                               }),
                cells.end());
    const std::vector<unsigned int> owners = geometry.partition.owners(cells);

    Mail claims;
    for (std::size_t i = 0; i < cells.size(); ++i)
      claims[owners[i]].insert(claims[owners[i]].end(),
                               {cells[i], fingerprint(cells[i])});

    unsigned int n_differences = 0;
    for (const auto &entry : cutwind::exchange(geometry.communicator(), claims))
      for (std::size_t i = 0; i < entry.second.size(); i += 2)
        if (fingerprint(entry.second[i]) != entry.second[i + 1])
          ++n_differences;
    return dealii::Utilities::MPI::max(n_differences,
                                       geometry.communicator()) == 0;
  }

  template <int dim>
  std::unique_ptr<const Levels<dim>>
  Levels<dim>::build(const Space<dim> &space,
                     const Rates<dim> &rates,
                     const double      bearable_rate,
                     const bool        all_donate)
  {
    const Geometry<dim> &geometry = space.geometry;
    const auto          &n_bricks = geometry.partition.n_bricks;
    for (int distance = 1;; distance *= 2)
      {
        std::vector<ElementId> seeds;
        collectively(geometry.communicator(),
                     [&]() { seeds = geometry.cut_elements(distance); });
        rates.prepare(seeds, distance);

        std::unique_ptr<const Levels> levels;
        collectively(geometry.communicator(), [&]() {
          levels = std::make_unique<const Levels>(
            space, rates, seeds, bearable_rate, all_donate);
        });
        if (dealii::Utilities::MPI::n_mpi_processes(geometry.communicator()) ==
              1 ||
            distance >= *std::max_element(n_bricks.begin(), n_bricks.end()) ||
            levels->agrees_with_other_ranks())
          return levels;
      }
  }

  CUTWIND_INSTANTIATE(class Levels);
} // namespace cutwind
